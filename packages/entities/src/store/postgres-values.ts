/** How values and names get into a statement. */

/** Gathers a statement's values, and gives the text that stands for each. */
export class Values {
  readonly all: unknown[] = [];

  one(value: unknown, type: string): string {
    return `$${this.all.push(value)}::${type}`;
  }

  /** Rows as a table, from one array for each column. `columns` has the SQL type of each field, and `n` counts from 1. */
  table<Row>(name: string, rows: readonly Row[], columns: { readonly [Field in keyof Row]?: string }): string {
    const fields = Object.keys(columns) as (keyof Row & string)[];
    const arrays = fields.map((field) => {
      const column = rows.map((row) => row[field]);
      return this.one(columns[field] === "json" ? jsonArray(column) : column, `${columns[field]}[]`);
    });
    return `unnest(${arrays.join()}) WITH ORDINALITY AS ${name}(${fields.map((field) => `"${field}"`).join()}, n)`;
  }
}

/**
 * An array's text, for JSON texts and nulls. The driver would take seconds to escape the quotes of a large state.
 * These hold no control characters, so JSON's escapes are just those that an array needs, and `null` is SQL's.
 */
function jsonArray(texts: readonly unknown[]): string {
  return `{${JSON.stringify(texts).slice(1, -1)}}`;
}

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** In the form that means the same whatever `standard_conforming_strings` is. */
export const literal = (text: string): string => `E'${text.replace(/['\\]/g, "$&$&")}'`;
