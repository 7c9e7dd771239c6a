import { ContextColumn } from "./context-column.ts";
import type { SqliteThread } from "./sqlite-thread.ts";

const ADD = "ALTER TABLE beamish_casts ADD COLUMN context TEXT";
const FIND = "SELECT 1 FROM pragma_table_info('beamish_casts') WHERE name = 'context'";

export function sqliteContextColumn(thread: SqliteThread): ContextColumn {
  return new ContextColumn({
    ddl: ADD,
    isThere: async () => (await thread.select(FIND, [])).length > 0,
    add: () => thread.exec(ADD),
  });
}
