import type { Peer } from "@beamish/actors/internal";

type Group = string | number;

/** Who has a global name, and with which fencing token. */
export interface Ownership {
  readonly owner: Peer;
  readonly token: number;
}

/**
 * The candidates for a global name are told as the members of a group of that name, in this scope. A node from before
 * handovers keeps them as it does any group, and never asks.
 */
export const CANDIDATES = "\0candidates";

/** What another node has told of its groups and global names. It goes with the connection. */
export class Roster {
  readonly owners = new Map<string, Ownership>();
  private readonly scopes = new Map<string, Map<Group, Set<Peer>>>();

  members(scope: string, group: Group): Iterable<Peer> {
    return this.scopes.get(scope)?.get(group) ?? [];
  }

  groupsIn(scope: string): Iterable<Group> {
    return this.scopes.get(scope)?.keys() ?? [];
  }

  onGroup(scope: string, group: Group, member: Peer, joins: boolean): void {
    const groups = this.scopes.get(scope) ?? new Map<Group, Set<Peer>>();
    const members = groups.get(group) ?? new Set<Peer>();
    if (joins) members.add(member);
    else members.delete(member);
    if (members.size > 0) groups.set(group, members);
    else groups.delete(group);
    if (groups.size > 0) this.scopes.set(scope, groups);
    else this.scopes.delete(scope);
  }

  onOwner(name: string, owner: Peer, token: number, owns: boolean): void {
    if (owns) this.owners.set(name, { owner, token });
    else if (this.owners.get(name)?.token === token) this.owners.delete(name);
  }
}
