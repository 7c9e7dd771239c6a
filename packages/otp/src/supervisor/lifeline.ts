import type { Peer, Process } from "@beamish/actors/internal";

/** Something that a process can't run without, such as its node. */
export interface Lifeline {
  cut: boolean;
}

export const lifelines = new WeakMap<Peer, Lifeline>();

/** Once the lifeline is cut, the process's supervisor, if it has one, doesn't try to restart it. */
export function dependOn(process: Process, lifeline: Lifeline): void {
  lifelines.set(process, lifeline);
}
