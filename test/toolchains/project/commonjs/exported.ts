// Imports only `beamish/otp`, yet its declarations must name the kernel's types.
import { defineServer } from "beamish/otp";

export const Echo = defineServer({ name: "Echo", init: () => 0, calls: { echo: (_ctx, text: string) => text } });
export const startEcho = async () => (await Echo.start()).pid;
export const starting = () => Echo.start();

/** Never called. Were the types silently `any`, the line would compile, and the directive would be the error. */
export function mistake(): void {
  // @ts-expect-error: there is no such request
  Echo.at("echo").call("shout", "hello");
}
