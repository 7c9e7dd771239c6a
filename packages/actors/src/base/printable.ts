import { inspect } from "node:util";

/** Shows as its `toString()` in JSON and in `console.log`, which would otherwise walk into the runtime behind it. */
export abstract class Printable {
  abstract toString(): string;

  toJSON(): string {
    return this.toString();
  }

  [inspect.custom](): string {
    return this.toString();
  }
}
