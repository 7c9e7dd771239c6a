import { checkText } from "../base/check.ts";
import { BeamishError } from "../base/errors.ts";
import { preview } from "../base/preview.ts";
import { currentRuntime } from "../process/current.ts";
import { bind, checkLocalPid, checkName, lookup, unbind } from "../process/names.ts";
import type { AnyName, Name, NameFor, Pid } from "../types/address.ts";

/**
 * Types a name, so that only `M` can be sent to it, and only a process that accepts `M` can take it. It registers
 * nothing.
 */
export function name<M>(text: string): Name<M> {
  return checkText("name: text", text) as Name<M>;
}

/**
 * Gives a process a name, which others can use in place of its pid until it exits. Throws `name_taken` if the name is
 * bound or the process has one, and `noproc` if the process has exited.
 *
 * @example
 * const printer = spawn(async (self: Self<string>) => console.log(await self.receive()));
 * register("printer", printer);
 * send("printer", "hello");
 */
export function register<M>(name: NameFor<NoInfer<M>>, pid: Pid<M>): void {
  const checked = checkName("register: name", name);
  const process = checkLocalPid("register: pid", pid);
  if (!process.alive)
    throw new BeamishError("noproc", `register: ${process} has exited, so it can't be ${preview(name)}`);
  bind("register", checked, process);
}

/** Frees a name. Throws `noproc` if it isn't bound. */
export function unregister(name: AnyName): void {
  const checked = checkName("unregister: name", name);
  const holder = lookup(checked);
  if (holder === undefined)
    throw new BeamishError("noproc", `unregister: no process is registered as ${preview(name)}`);
  unbind(checked, holder);
}

/** The process that has this name, if any. */
export function whereis<M>(name: AnyName<M> | string): Pid<M> | undefined {
  return lookup(checkName("whereis: name", name));
}

/** Every bound name. */
export function registered(): string[] {
  return [...currentRuntime().names.keys()];
}
