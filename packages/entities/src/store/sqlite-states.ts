import { quote } from "../format/text.ts";
import { SHORT_ROW, type Statement } from "./sqlite-thread.ts";
import type { Changes } from "./store.ts";

const INSERT = "INSERT INTO beamish_entities (type, key, version, state)";
const OR_UPDATE = "ON CONFLICT (type, key) DO UPDATE SET version = excluded.version, state = excluded.state";

/**
 * Short states go as one JSON object for each type and version, which SQLite takes apart three times as fast as libsql
 * passes it rows. Each is a string there, since SQLite would write an object out afresh. Long ones go as they are.
 */
export function stateWrites(states: Changes["states"]): Statement[] {
  const groups: { type: string; version: number; members: string[] }[] = [];
  const long: Statement["each"][number][] = [];
  for (const { type, key, version, state } of states) {
    if (state.length > SHORT_ROW) {
      long.push([type, key, version, state]);
      continue;
    }
    let group = groups.find((group) => group.type === type && group.version === version);
    if (group === undefined) {
      group = { type, version, members: [] };
      groups.push(group);
    }
    group.members.push(`${quote(key)}:${quote(state)}`);
  }
  return [
    {
      sql: `${INSERT} SELECT ?, key, ?, value FROM json_each(?) WHERE true ${OR_UPDATE}`,
      each: groups.map(({ type, version, members }) => [type, version, `{${members.join()}}`]),
    },
    { sql: `${INSERT} VALUES (?, ?, ?, ?) ${OR_UPDATE}`, each: long },
  ];
}
