import { quote } from "../format/text.ts";
import type { Changes } from "./store.ts";

/** The states of one type and version. */
export interface StateGroup {
  readonly type: string;
  readonly version: number;
  /** The text of a JSON object, with a member for each key. */
  readonly states: string;
}

/**
 * A database takes one JSON text apart faster than its driver passes it many rows: three times as fast, with libsql.
 * `write` gives the JSON that stands for a state.
 */
export function stateGroups(states: Changes["states"], write: (state: string) => string): StateGroup[] {
  const groups: { type: string; version: number; members: string[] }[] = [];
  for (const { type, key, version, state } of states) {
    let group = groups.find((group) => group.type === type && group.version === version);
    if (group === undefined) {
      group = { type, version, members: [] };
      groups.push(group);
    }
    group.members.push(`${quote(key)}:${write(state)}`);
  }
  return groups.map(({ type, version, members }) => ({ type, version, states: `{${members.join()}}` }));
}
