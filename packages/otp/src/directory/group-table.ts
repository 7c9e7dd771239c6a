import type { ExitHook, Peer } from "@beamish/actors/internal";
import type { Key } from "../types/directory.ts";

/** Who is in each group. A group exists only while it has members. */
export class GroupTable implements ExitHook {
  private readonly groups = new Map<Key, Map<Peer, ExitHook>>();

  join(group: Key, member: Peer): void {
    const members = this.groups.get(group) ?? new Map<Peer, ExitHook>();
    if (members.has(member)) return;
    const hook: ExitHook = { onExit: () => this.leave(group, member) };
    this.groups.set(group, members.set(member, hook));
    member.watch(hook);
  }

  leave(group: Key, member: Peer): boolean {
    const members = this.groups.get(group);
    const hook = members?.get(member);
    if (members === undefined || hook === undefined) return false;
    member.unwatch(hook);
    members.delete(member);
    if (members.size === 0) this.groups.delete(group);
    return true;
  }

  members(group: Key): Peer[] {
    return [...(this.groups.get(group)?.keys() ?? [])].filter((member) => member.alive);
  }

  onExit(): void {
    for (const [group, members] of this.groups) for (const member of members.keys()) this.leave(group, member);
  }
}
