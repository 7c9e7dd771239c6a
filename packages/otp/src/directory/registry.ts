import { exited, type Op, type Pid, type Steps, unregister, type WaitOptions } from "@beamish/actors";
import { attemptWait, call, isLocal, NameSlot, Operation, type Process, startChild } from "@beamish/actors/internal";
import { hasCode, invalid, preview } from "@beamish/actors/util";
import { checkSpec, type Spec } from "../server/child-spec.ts";
import { compile } from "../server/code.ts";
import { BaseHandle } from "../server/handle.ts";
import type { Instance } from "../server/instance.ts";
import { type Deferred, Refusal } from "../server/reply.ts";
import { instanceOf } from "../server/server.ts";
import { DynamicHandle } from "../supervisor/dynamic-supervisor.ts";
import type { ChildSpec } from "../types/child.ts";
import type { Key, RegistryApi, RegistryHandle } from "../types/directory.ts";
import { checkKey, DirectoryDefinition, Tables } from "./directory.ts";
import { KeyTable } from "./key-table.ts";

interface StartRequest {
  readonly slot: KeySlot;
  readonly spec: Spec;
  readonly supervisor: DynamicHandle | undefined;
}

const code = compile({ name: "Registry", init: () => {}, calls: { getOrStart } });
const tables = new Tables(code, (registry) => new KeyTable(registry));

/** The first to ask for a key has a worker start its holder, and the rest wait for that worker. */
function getOrStart(instance: Instance, request: StartRequest): Deferred {
  const table = tables.find(instance.process) as KeyTable;
  const from = instance.defer() as Deferred;
  from.call?.explainDelay("the child is still starting");
  const { key } = request.slot;
  if (!table.waiting.has(key)) {
    // Past the limit, so that what meets `maxProcesses` is the holder's start, which fails only this request.
    const body = (): Steps => startHolder(table, request);
    startChild(
      "getOrStart",
      { label: "getOrStart", body, pastLimit: true, uncounted: true },
      { link: instance.process },
    );
    table.waiting.set(key, []);
  }
  table.waiting.get(key)?.push(from);
  return from;
}

function* startHolder(table: KeyTable, request: StartRequest): Steps {
  const { slot, spec } = request;
  let outcome: unknown = spec.launcher.at(slot);
  try {
    yield* ensureHolder(table, request);
  } catch (error) {
    outcome = new Refusal(error);
  }
  for (const from of table.waiting.get(slot.key) ?? []) from.answer(outcome);
  table.waiting.delete(slot.key);
}

function* ensureHolder(table: KeyTable, { slot, spec, supervisor }: StartRequest): Steps {
  for (let holder = table.holderOf(slot.key); holder !== undefined; holder = table.holderOf(slot.key)) {
    if (!instanceOf(holder)?.isStopping) return;
    yield* exited(holder);
  }
  try {
    const named = spec.with({ name: slot });
    yield* supervisor === undefined ? named.launch(undefined) : supervisor.startChild(named);
  } catch (error) {
    // A restart, or a start by hand, may have got there first, and taken the supervisor's last place too.
    const isHeld = table.holderOf(slot.key) !== undefined;
    const lostRace = hasCode(error, "already_started") || (hasCode(error, "max_children") && isHeld);
    if (!lostRace) throw error;
  }
}

/** One key of the registry at an address, which is looked up on each use. */
class KeySlot extends NameSlot {
  private readonly registry: Handle;
  readonly key: Key;

  constructor(registry: Handle, key: Key) {
    super();
    this.registry = registry;
    this.key = key;
  }

  lookup(): Process | undefined {
    return tables.find(this.registry.pid)?.holderOf(this.key);
  }

  bind(process: Process): void {
    tables.of(this.registry).bind(this.key, this.toString(), process);
  }

  unbind(): void {
    tables.of(this.registry).unbind(this.key);
  }

  toString(): string {
    const { address } = this.registry;
    const name = isLocal(address) ? address.registeredName : undefined;
    return `${name ?? String(address)}[${preview(this.key)}]`;
  }
}

class Handle extends BaseHandle implements RegistryHandle<unknown, Pid | undefined> {
  key(key: Key): KeySlot {
    return new KeySlot(this, checkKey("key: key", key));
  }

  entries(): [Key, Process][] {
    return tables.of(this).entries();
  }

  unregister(key: Key): boolean {
    const slot = new KeySlot(this, checkKey("unregister: key", key));
    const isHeld = tables.of(this).holderOf(key) !== undefined;
    if (isHeld) unregister(slot);
    return isHeld;
  }

  getOrStart<H>(key: Key, child: ChildSpec<H>, supervisor?: unknown, options?: WaitOptions): Op<H> {
    return attemptWait("getOrStart", options, Infinity, (timeout) => {
      const slot = new KeySlot(this, checkKey("getOrStart: key", key));
      const spec = checkSpec("getOrStart: spec", child);
      if (supervisor !== undefined && !(supervisor instanceof DynamicHandle)) {
        throw invalid("getOrStart: supervisor", "a DynamicSupervisor's handle", supervisor);
      }
      const table = tables.of(this);
      const holder = table.waiting.has(key) ? undefined : table.holderOf(key);
      if (holder === undefined || instanceOf(holder)?.isStopping) {
        return call<H>(this.address, "getOrStart", { slot, spec, supervisor } satisfies StartRequest, timeout);
      }
      const found = new Operation<H>();
      found.resolve(spec.launcher.at(slot) as H);
      return found;
    });
  }
}

/**
 * Unique keys for processes, such as one for each user or room. A key is freed when its holder exits. Using a handle
 * while its registry isn't running fails with `noproc`.
 *
 * @example
 * const Cart = defineServer({ name: "Cart", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
 * const carts = await Registry.start("carts");
 * const cart = await carts.getOrStart("ada", Cart.child());
 * await cart.call("add");
 */
export const Registry = new DirectoryDefinition(code, (address) => new Handle(address)) as unknown as RegistryApi;
