import { currentRuntime, type ExitHook, type Peer, type Process, type Runtime } from "@beamish/actors/internal";
import type { Key } from "../types/directory.ts";

/** The seam for groups that span nodes. A scope is the registered name that their `Groups` processes share. */
export interface OtherNodes {
  tell(scope: string, group: Key, member: Peer, joined: boolean): void;
  members(scope: string, group: Key): Peer[];
  /** This node's name, while it is one. */
  readonly name: string | undefined;
  /** Whether it has a network, and has lost it for now. */
  readonly isCutOff: boolean;
  /**
   * Whether the network's server says that no such node is connected to it, as soon after its OS process has ended.
   * It is false for a node that is only frozen or slow, and when the server can't be asked.
   */
  isAbsent(node: string): Promise<boolean>;
  /** `finder` has learned elsewhere of nodes that this one should reach, and doesn't. Undefined takes that back. */
  noteIsolation(finder: object, what: string | undefined): void;
  /** For the observer: its `NodeHealth`, its threads, the nodes that it has lost, and up to `limit` global names. */
  report(limit: number): object;
  /** What takes the observer's calls on that node. */
  observerOn(node: string): Peer;
}

/** Each hears the name of a thread that this runtime has started, as soon as that is connected. */
export const threadListeners = (): Set<(name: string) => void> => new Set();

/** A runtime's tables that have a scope, and the other nodes, once there may be any. */
export const sharedGroups = (): { readonly tables: Set<GroupTable>; others: OtherNodes | null } => ({
  tables: new Set(),
  others: null,
});

/** The other nodes, while this runtime is a node itself. */
export function otherNodes(runtime: Runtime = currentRuntime()): OtherNodes | null {
  const { others } = runtime.local(sharedGroups);
  return others?.name === undefined ? null : others;
}

/** Who has joined each group on this node. A group exists only while it has members. */
export class GroupTable implements ExitHook {
  private readonly groups = new Map<Key, Map<Peer, ExitHook>>();
  private readonly scope: string | undefined;
  private readonly shared: ReturnType<typeof sharedGroups>;

  constructor(owner: Process, scope = owner.registeredName) {
    this.scope = scope;
    this.shared = owner.runtime.local(sharedGroups);
    if (this.scope !== undefined) this.shared.tables.add(this);
  }

  join(group: Key, member: Peer): void {
    const members = this.groups.get(group) ?? new Map<Peer, ExitHook>();
    if (members.has(member)) return;
    const hook: ExitHook = { onExit: () => this.leave(group, member) };
    this.groups.set(group, members.set(member, hook));
    if (this.scope !== undefined) this.shared.others?.tell(this.scope, group, member, true);
    member.watch(hook);
  }

  leave(group: Key, member: Peer): boolean {
    const members = this.groups.get(group);
    const hook = members?.get(member);
    if (members === undefined || hook === undefined) return false;
    member.unwatch(hook);
    members.delete(member);
    if (members.size === 0) this.groups.delete(group);
    if (this.scope !== undefined) this.shared.others?.tell(this.scope, group, member, false);
    return true;
  }

  members(group: Key): Peer[] {
    const here = [...(this.groups.get(group)?.keys() ?? [])];
    const elsewhere = this.scope === undefined ? undefined : this.shared.others?.members(this.scope, group);
    const all = elsewhere?.length ? [...new Set([...here, ...elsewhere])] : here;
    return all.filter((member) => member.alive);
  }

  /** All that a node that has just connected must be told. */
  *memberships(): Iterable<[scope: string, group: Key, member: Peer]> {
    for (const [group, members] of this.groups) {
      for (const member of members.keys()) yield [this.scope as string, group, member];
    }
  }

  onExit(): void {
    for (const [group, members] of this.groups) for (const member of members.keys()) this.leave(group, member);
    this.shared.tables.delete(this);
  }
}
