import { checkText } from "../base/check.ts";
import { BeamishError } from "../base/errors.ts";
import { outline, preview } from "../base/preview.ts";
import { Printable } from "../base/printable.ts";
import type { Via } from "../types/address.ts";
import { currentRuntime } from "./current.ts";
import type { LocalProcess } from "./local-process.ts";
import { NoProcess } from "./no-process.ts";
import { Peer } from "./peer.ts";
import { Process } from "./process.ts";
import { assertSoleCopy } from "./sole-copy.ts";

/** A name that a layer above keeps. It must forget its process when that exits. */
export abstract class NameSlot extends Printable implements Via<unknown> {
  declare readonly "~delivers": (message: unknown) => void;
  declare readonly "~requires": never;

  /** Its holder, if that is alive. */
  abstract lookup(): Peer | undefined;
  /** What a handle for this name shows as its `pid`. */
  pid(): Peer | undefined {
    return lookup(this);
  }

  /** Called only while it has no holder. */
  abstract bind(process: LocalProcess): void;
  /** Called only while it has a holder. */
  abstract unbind(): void;
}

export type LocalName = string | NameSlot;

export function checkName(what: string, name: unknown): LocalName {
  return name instanceof NameSlot ? name : checkText(what, name);
}

export function lookup(name: LocalName): Peer | undefined {
  const holder = typeof name === "string" ? currentRuntime().names.get(name) : name.lookup();
  if (holder === undefined) assertSoleCopy();
  return holder;
}

export function bind(where: string, name: LocalName, process: Process): void {
  const holder = lookup(name);
  if (holder !== undefined) {
    throw new BeamishError("name_taken", `${where}: the name ${preview(name)} is taken by ${holder.describe()}`);
  }
  const extras = process.ensureExtras();
  if (typeof name !== "string") {
    name.bind(process);
    extras.alias = name.toString();
  } else if (extras.name === undefined) {
    extras.name = name;
    process.runtime.names.set(name, process);
  } else {
    const why = `${process.describe()} already has a name, so it can't also be ${preview(name)}`;
    throw new BeamishError("name_taken", `${where}: ${why}`);
  }
}

export function unbind(name: LocalName, holder: Peer): void {
  if (typeof name === "string") {
    const process = holder as Process;
    process.runtime.names.delete(name);
    process.ensureExtras().name = undefined;
  } else {
    name.unbind();
    if (holder instanceof Process) holder.ensureExtras().alias = undefined;
  }
}

/** The peer at an address. An unbound name gives a {@link NoProcess}. */
export function resolve(where: string, address: unknown): Peer {
  if (address instanceof Peer) return address;
  if (typeof address === "string" || address instanceof NameSlot)
    return lookup(address) ?? new NoProcess(String(address));
  const { node, name } = checkAddress(where, address) as { node: string; name: string };
  const { remoteNames } = currentRuntime();
  if (remoteNames !== null) return remoteNames(node, name);
  throw new BeamishError("noconnection", `${where}: can't reach node ${preview(node)}, as no node is running here`);
}

/** The pid at an address, as far as this node can tell without asking another. */
export function pidAt(address: unknown): Peer | undefined {
  if (address instanceof Peer) return address;
  if (address instanceof NameSlot) return address.pid();
  return typeof address === "string" ? lookup(address) : undefined;
}

export function checkAddress(where: string, address: unknown): unknown {
  if (address instanceof Peer || address instanceof NameSlot || typeof address === "string") return address;
  const { node, name } = (address ?? {}) as { node?: unknown; name?: unknown };
  if (typeof node === "string" && typeof name === "string") return address;
  throw notAPid(`${where}: the address`, "a pid, a name or { node, name }", address);
}

export function checkPid(what: string, pid: unknown): Peer {
  if (pid instanceof Peer) return pid;
  throw notAPid(what, "a pid", pid);
}

export function checkLocalPid(what: string, pid: unknown): Process {
  if (pid instanceof Process) return pid;
  throw notAPid(what, "the pid of a process on this node", pid);
}

function notAPid(what: string, expected: string, got: unknown): BeamishError {
  assertSoleCopy();
  const isHandle = (got as { pid?: unknown } | null | undefined)?.pid instanceof Peer;
  const hint = isHandle ? " (use the handle's `pid`)" : "";
  // It may be the message, with the arguments swapped.
  return new BeamishError("invalid_argument", `${what} must be ${expected}${hint}, but got ${outline(got)}`);
}
