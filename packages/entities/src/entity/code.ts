import { Printable } from "@beamish/actors/util";
import type { Code, Schemas } from "@beamish/otp/internal";
import { describeEntity } from "../format/keys.ts";
import type { JobCode } from "./job-code.ts";
import type { LogCode } from "./log-code.ts";
import type { TurnOptions } from "./settings.ts";

/** An entity's callbacks, as users wrote them. The server that runs them has one handler of ours for every request. */
export interface EntityCode extends Code {
  readonly version: number;
  readonly own: TurnOptions & {
    readonly init: (key: string) => unknown;
    readonly migrate: ((old: unknown, from: number) => unknown) | undefined;
    readonly formatState: ((state: unknown) => unknown) | undefined;
    readonly schemas: Schemas;
    /** The calls that are reads. One that is `plain` has no schema, and is neither async nor a generator. */
    readonly reads: ReadonlyMap<string, "plain" | "waits">;
    readonly jobs: ReadonlyMap<string, JobCode>;
    readonly log: LogCode | null;
    /** The casts for outcomes whose handlers are neither async nor generators. */
    readonly plainOutcomes: ReadonlySet<string>;
  };
}

/** The inside of an `EntityHandle`, as far as `ctx.cast` needs it. */
export abstract class EntityAddress extends Printable {
  abstract readonly type: string;
  abstract readonly key: string;
  abstract get code(): EntityCode;

  toString(): string {
    return describeEntity(this.type, this.key);
  }
}
