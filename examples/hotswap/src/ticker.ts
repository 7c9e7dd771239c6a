import type { Self, Steps } from "beamish";
import type { Definition } from "beamish/otp";

/** The server in the user's file. It counts the lines that it is sent, and words each one. */
export type Printer = Definition<(text: string) => void, unknown, { print(ctx: never, line: string): void }>;

/** Sends the printer a line at each tick. It never hears of an upgrade: the name and the request stay the same. */
export function* ticker(self: Self, Printer: Printer, everyMs: number): Steps {
  while (true) {
    Printer.at("printer").cast("print", `It is ${new Date().toLocaleTimeString("en-GB")}`);
    yield* self.sleep(everyMs);
  }
}
