/** A pilot run chooses among these. The first is its default. */
export const SETTINGS = {
  "10 connections": { systemDatabasePoolSize: 10 },
  "40 connections": { systemDatabasePoolSize: 40 },
};
