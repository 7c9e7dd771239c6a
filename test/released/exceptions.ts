import type { Release } from "./history.ts";

/** A released test that must fail on today's code. */
export interface Exception {
  readonly release: Release;
  readonly file: string;
  /** Full titles, as `npm run released` prints them. Where tests share a title, it stands for one of them. */
  readonly tests: readonly string[];
  /** Why its failure breaks no promise: it pinned a wrong result, a needless refusal, or something that was never public. */
  readonly reason: string;
  /** Why the tests aren't run at all, if their failure would harm the rest of their file. */
  readonly harm?: string;
}

const NEGATIVE_DELAY = "A negative delay was refused, and now counts as 0. That accepts more programs, and no fewer.";
const wrongValues = (name: string, row: number): string =>
  `wrong values get an error that mentions ${name}, and leave nothing behind (${row})`;

export const EXCEPTIONS: readonly Exception[] = [
  {
    release: "1e6e1fa",
    file: "test/durability/postgres-store.test.ts",
    tests: ["loads ask for few keys at first, for fewer where states may be large, and for one after a failure"],
    reason: "It finds loads by their SQL's text, which was never public, and which now names the tables' schema.",
    harm: "Its failure leaves a pool open, whose idle connections throw if the server stops in the next ten seconds.",
  },
  {
    release: "1e6e1fa",
    file: "test/demos/bank.test.ts",
    tests: ['bank ["--nodes","3"] gets a one-line error'],
    reason: "It pinned an error's wording, which asked for `--nats` too. The refusal and its exit status are the same.",
  },
  {
    release: "1e6e1fa",
    file: "packages/otp/test/cancellation.test.ts",
    tests: ["a server", "a machine"].map(
      (kind) => `${kind} > has it abort when it exits, for a call, a deferred call and a cast, but not on a reply`,
    ),
    reason:
      "It pinned a wrong result: an answered call's signal outlived its server, though the manual said it aborts.",
  },
  {
    release: "1e6e1fa",
    file: "packages/actors/test/unwinding.test.ts",
    tests: [
      "a loop that swallows rejections gets 32 at once, then one a millisecond, and reaches its end",
      "an endless one is abandoned after 1,000 slow rounds, with one warning",
    ],
    reason: "They pinned 1,033 rejections, which broke programs of b1c4361: a loop that had stopped polled on and on.",
  },
  ...Object.entries({
    "packages/actors/test/bad-input.test.ts": [
      wrongValues("offer", 11),
      wrongValues("sendAfter", 12),
      wrongValues("shutdown", 29),
      wrongValues("receive", 33),
      wrongValues("sleep", 34),
    ],
    "packages/actors/test/rules.test.ts": ["an error names the process, the option, what was expected and what came"],
    "packages/actors/test/simulate.test.ts": [
      "a scenario > refuses bad input (17)",
      "a scenario > refuses bad input (18)",
    ],
    "packages/otp/test/machine.test.ts": ["a wrong action crashes the machine, and says why"],
    "packages/otp/test/server.test.ts": ['starting > the options {"timeout":-1} are refused'],
    "test/cluster/threads.test.ts": ["bad input is refused with an error that names it (8)"],
  }).map(([file, tests]): Exception => ({ release: "b1c4361", file, tests, reason: NEGATIVE_DELAY })),
  {
    release: "b1c4361",
    file: "test/cluster/nats.test.ts",
    tests: ["a global name > an owner whose thread was held beyond the lease handles nothing more"],
    reason:
      "The old owner is still killed before it handles anything. But a call to the name, which failed with it, " +
      "is now answered by the next owner, with a higher token.",
  },
];
