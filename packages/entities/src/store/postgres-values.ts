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
      return columns[field] === "json" ? this.jsonArray(column) : this.one(column, `${columns[field]}[]`);
    });
    return `unnest(${arrays.join()}) WITH ORDINALITY AS ${name}(${fields.map((field) => `"${field}"`).join()}, n)`;
  }

  /**
   * JSON texts and nulls, parted by a control character, which no JSON holds. In an array each quote would be escaped
   * here and unescaped by the server, and the driver takes seconds over those of a large state.
   */
  private jsonArray(texts: readonly unknown[]): string {
    return `string_to_array(${this.one(texts.join("\x01"), "text")}, chr(1), '')::json[]`;
  }
}

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** In the form that means the same whatever `standard_conforming_strings` is. */
export const literal = (text: string): string => `E'${text.replace(/['\\]/g, "$&$&")}'`;
