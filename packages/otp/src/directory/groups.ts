import type { Pid } from "@beamish/actors";
import { deliverOrDrop, isLocal, type Peer } from "@beamish/actors/internal";
import { checkPid } from "@beamish/actors/util";
import { compile } from "../server/code.ts";
import { BaseHandle } from "../server/handle.ts";
import type { GroupsApi, GroupsHandle, Key } from "../types/directory.ts";
import { checkKey, DirectoryDefinition, Tables } from "./directory.ts";
import { GroupTable } from "./group-table.ts";

const code = compile({ name: "Groups", init: () => {} });
const tables = new Tables(code, (owner) => new GroupTable(owner));

class Handle extends BaseHandle implements GroupsHandle<unknown, Pid | undefined> {
  join(group: Key, pid: Pid): void {
    tables.of(this).join(checkKey("join: group", group), checkPid("join: pid", pid));
  }

  leave(group: Key, pid: Pid): boolean {
    return tables.of(this).leave(checkKey("leave: group", group), checkPid("leave: pid", pid));
  }

  members(group: Key): Peer[] {
    return tables.of(this).members(checkKey("members: group", group));
  }

  broadcast(group: Key, message: unknown): number {
    const members = tables.of(this).members(checkKey("broadcast: group", group));
    // Other nodes first: a message that can't travel then throws before anyone has it.
    for (const member of members) if (!isLocal(member)) member.deliver(message);
    for (const member of members) if (isLocal(member)) deliverOrDrop(member, message);
    return members.length;
  }
}

/**
 * Named groups of processes, for publish and subscribe. A process leaves its groups when it exits. Using a handle while
 * its `Groups` isn't running throws `noproc`.
 *
 * @example
 * await Supervisor.start({ children: [Groups.child("topics")] });
 * const topics = Groups.at<string>("topics");
 * topics.join("weather", spawn(async (self: Self<string>) => console.log(await self.receive())));
 * topics.broadcast("weather", "rain");
 */
export const Groups = new DirectoryDefinition(code, (address) => new Handle(address)) as unknown as GroupsApi;
