/**
 * What registries and groups share. Each is a server that owns a table, as an Erlang process owns an ETS table: handles
 * read and write it directly, without a message, and it goes when the server does.
 */

import { BeamishError, type Op } from "@beamish/actors";
import { attempt, type ExitHook, type Process } from "@beamish/actors/internal";
import { checkObject, checkText, invalid, preview } from "@beamish/actors/util";
import type { Spec } from "../server/child-spec.ts";
import type { Code } from "../server/code.ts";
import { ServerDefinition } from "../server/definition.ts";
import type { BaseHandle } from "../server/handle.ts";
import { instanceOf } from "../server/server.ts";
import type { ChildOptions } from "../types/child.ts";
import type { Key } from "../types/directory.ts";
import type { StartOptions } from "../types/server.ts";

/** The tables of one kind of directory. A table is made on first use, which may be before its server's `init`. */
export class Tables<T extends ExitHook> {
  private readonly byOwner = new WeakMap<Process, T>();
  private readonly code: Code;
  private readonly create: (owner: Process) => T;

  constructor(code: Code, create: (owner: Process) => T) {
    this.code = code;
    this.create = create;
  }

  find(pid: unknown): T | undefined {
    const instance = instanceOf(pid);
    if (instance?.code !== this.code) return undefined;
    let table = this.byOwner.get(instance.process);
    if (table === undefined) {
      table = this.create(instance.process);
      this.byOwner.set(instance.process, table);
      instance.process.watch(table);
    }
    return table;
  }

  of(handle: BaseHandle): T {
    const table = this.find(handle.pid);
    if (table !== undefined) return table;
    throw new BeamishError("noproc", `No ${this.code.name} is running on this node at ${preview(handle.address)}`);
  }
}

/** A behaviour whose argument is the name to register. */
export class DirectoryDefinition<H extends BaseHandle> extends ServerDefinition<H> {
  override start(name?: unknown, options: StartOptions = {}): Op<H> {
    return attempt(() => super.start(undefined, this.named(name, options)));
  }

  override child(name?: unknown, options: ChildOptions = {}): Spec<H> {
    return super.child(undefined, this.named(name, options));
  }

  private named<Options extends object>(name: unknown, options: Options): Options {
    checkObject(`${this.name}: options`, options);
    return name === undefined ? options : { ...options, name: checkText(`${this.name}: name`, name) };
  }
}

export function checkKey(what: string, key: unknown): Key {
  if (typeof key === "string" || Number.isFinite(key)) return key as Key;
  throw invalid(what, "a string or a finite number", key);
}
