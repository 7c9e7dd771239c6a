import { isDeepStrictEqual } from "node:util";
import { BeamishError, type Op, type Self, type SpawnOptions, type Steps, spawnWith } from "@beamish/actors";
import { attempt, attemptWait, type Process } from "@beamish/actors/internal";
import { checkDelay, checkOptions, preview } from "@beamish/actors/util";
import { Pending } from "./waits.ts";

const DEFAULT_TIMEOUT = 5000;

/** The untyped side of `Probe`, where each method is documented. */
export class ProbeProcess {
  readonly pid: Process;
  readonly #held: unknown[] = [];
  /** Each open expectation's way to look at what is held. */
  readonly #looks = new Set<() => void>();
  readonly #settle: () => Pending<void>;

  constructor(options: SpawnOptions, settle: () => Pending<void>) {
    checkOptions("probe", options, ["name", "label"]);
    const keep = (message: unknown): void => {
      this.#held.push(message);
      for (const look of this.#looks) look();
    };
    this.pid = spawnWith(options, probe, keep) as Process;
    this.#settle = settle;
  }

  expectMessage(pattern?: unknown, options?: unknown): Op<unknown> {
    return attemptWait("expectMessage", options, DEFAULT_TIMEOUT, (timeout) => {
      const wanted = describePattern(pattern);
      const found = new Pending<unknown>(`${wanted} at ${this.pid.describe()}`);
      const look = (): void => {
        const index = this.#held.findIndex((message) => matches(pattern, message));
        if (index !== -1) found.resolve(this.#held.splice(index, 1)[0]);
      };
      return this.#expect(found, look, timeout, () => found.fail(this.#unmet(`${wanted} within ${timeout} ms`)));
    });
  }

  expectNothing(duration: number = DEFAULT_TIMEOUT): Op<void> {
    return attempt(() => {
      const ms = checkDelay("expectNothing: ms", duration);
      const quiet = new Pending<void>(`${ms} ms of silence at ${this.pid.describe()}`);
      const look = (): void => {
        if (this.#held.length > 0) quiet.fail(this.#unmet(`nothing for ${ms} ms`));
      };
      return this.#expect(quiet, look, ms, () => quiet.resolve());
    });
  }

  #expect<T>(outcome: Pending<T>, look: () => void, ms: number, expire: () => void): Op<T> {
    const attemptTo = (step: () => void) => (): void => {
      if (!outcome.pending) return;
      try {
        step();
      } catch (error) {
        outcome.reject(error);
      }
    };
    const lookAgain = attemptTo(look);
    // What is sent at the very last moment counts, under every schedule.
    outcome.setDeadline(ms, () => this.#settle().onSettled(attemptTo(expire)));
    this.#looks.add(lookAgain);
    outcome.onRelease(() => this.#looks.delete(lookAgain));
    lookAgain();
    return outcome;
  }

  #unmet(expected: string): BeamishError {
    const got = this.#held.length === 0 ? "got nothing" : `holds ${preview(this.#held, 500)}`;
    const fate = this.pid.alive ? "" : `, and has exited with ${preview(this.pid.reason)}`;
    return new BeamishError("expectation_failed", `${this.pid.describe()} expected ${expected}, but ${got}${fate}`);
  }
}

function* probe(self: Self, keep: (message: unknown) => void): Steps {
  while (true) keep(yield* self.receive());
}

function matches(pattern: unknown, message: unknown): boolean {
  if (pattern === undefined) return true;
  if (typeof pattern === "function") return pattern(message);
  if (typeof pattern === "string" && (message as { type?: unknown } | null | undefined)?.type === pattern) return true;
  return isDeepStrictEqual(pattern, message);
}

function describePattern(pattern: unknown): string {
  if (pattern === undefined) return "a message";
  if (typeof pattern === "function") return `a message that satisfies ${preview(String(pattern), 100)}`;
  return `the message ${preview(pattern)}`;
}
