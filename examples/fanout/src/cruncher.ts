import { defineServer } from "beamish/otp";

const NUMBERS_IN_A_JOB = 20_000;

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

/** Job n counts the primes in the nth block of numbers, the slow way. It keeps a core busy for some milliseconds. */
export const Cruncher = defineServer({
  name: "Cruncher",
  init: () => {},
  calls: {
    primes(_ctx, job: number): number {
      let primes = 0;
      for (let n = (job - 1) * NUMBERS_IN_A_JOB; n < job * NUMBERS_IN_A_JOB; n++) if (isPrime(n)) primes++;
      return primes;
    },
  },
});
