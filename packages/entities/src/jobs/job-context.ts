import type { Op, Self } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import type { Failure } from "@beamish/otp";
import { Refusal } from "@beamish/otp/internal";
import type { Job } from "../job-types.ts";

/** What a `job` needs of its run. */
interface RunRecord {
  readonly entity: { readonly key: string };
  readonly row: { readonly id: string };
  readonly attempt: number;
  save(progress: unknown): Op<unknown>;
  append(entry: unknown, options: unknown): Op<unknown>;
}

/** The first argument of a job's `run`. Its methods work when they are destructured. */
export class JobContext implements Job {
  readonly key: string;
  readonly id: string;
  readonly attempt: number;
  progress: unknown;
  readonly save: (progress: unknown) => Op<void>;
  readonly append: (entry: unknown, options?: unknown) => Op<number>;
  readonly #process: Process;

  constructor(run: RunRecord, process: Process, progress: unknown) {
    this.key = run.entity.key;
    this.id = run.row.id;
    this.attempt = run.attempt;
    this.progress = progress;
    this.save = (next) => run.save(next) as Op<void>;
    this.append = (entry, options = {}) => run.append(entry, options) as Op<number>;
    this.#process = process;
  }

  get self(): Self {
    return this.#process as unknown as Self;
  }

  get signal(): AbortSignal {
    return this.self.signal;
  }

  fail(error: unknown): Failure {
    return new Refusal(error);
  }
}
