/**
 * Plays signals.jsonl. The player and its puppets share no state: orders and reports are plain messages, and the
 * bodies are top-level exports. So a `Stage` may put each puppet on any node.
 */

import { type Pid, type Ref, register, type Self, send, spawn, TIMEOUT, unregister } from "beamish";

export interface Step {
  by: string;
  op: string;
  to?: string;
  on?: boolean;
  ref?: string;
  reason?: unknown;
  type?: string;
  types?: string[];
  n?: number;
  name?: string;
  expect: Outcome;
}

export interface Outcome {
  result?: unknown;
  died: Record<string, unknown>;
  names: Record<string, string>;
  signals: Record<string, object[]>;
}

export interface Case {
  id: string;
  processes: string[];
  steps: Step[];
}

export type Puppet = (self: Self, id: string, player: Pid<unknown>) => unknown;

/** Where the puppets live. */
export interface Stage {
  spawn(id: string, player: Pid<unknown>): Pid<unknown> | Promise<Pid<unknown>>;
  /** Resolves once nothing is runnable or in flight. */
  settle(): Promise<void>;
  /** Every binding of a name. */
  names(): [string, Pid][] | Promise<[string, Pid][]>;
}

const SIGNALS = ["EXIT", "DOWN"];

/** Does a step that needs no wait, and returns its result if it has one. */
function perform(self: Self, refs: Map<string, Ref>, { step, to }): unknown {
  const actions = {
    trap: () => self.trapExits(step.on),
    link: () => self.link(to),
    unlink: () => self.unlink(to),
    monitor: () => void refs.set(step.ref, self.monitor(to)),
    demonitor: () => self.demonitor(refs.get(step.ref) as Ref),
    sendExit: () => self.sendExit(to, step.reason),
    exit: () => self.exit(step.reason),
    send: () => okOrError(() => send(to, { type: step.type, n: step.n })),
    register: () => okOrError(() => register(step.name, to)),
    unregister: () => okOrError(() => unregister(step.name)),
  };
  return actions[step.op]();
}

function okOrError(action: () => void): string {
  try {
    action();
    return "ok";
  } catch (error) {
    if (["noproc", "name_taken"].includes(error.code)) return "error";
    throw error;
  }
}

function received(message): unknown {
  return message === TIMEOUT ? "timeout" : message.n;
}

function signalReport(id: string, refs: Map<string, Ref>, signal): object {
  const label = [...refs].find(([, ref]) => ref === signal.ref)?.[0];
  return { type: "signal", id, signal: signal.type === "DOWN" ? { ...signal, ref: label } : signal };
}

export function* generatorPuppet(self: Self, id: string, player: Pid<unknown>) {
  const refs = new Map<string, Ref>();
  while (true) {
    const order = yield* self.receive(["step", "drain"]);
    if (order.type === "step") {
      const { op, types } = order.step as Step;
      const result =
        op === "receive" ? received(yield* self.receive(types, { timeout: 0 })) : perform(self, refs, order);
      send(player, { type: "result", result });
      continue;
    }
    while (true) {
      const signal = yield* self.receive(SIGNALS, { timeout: 0 });
      if (signal === TIMEOUT) break;
      send(player, signalReport(id, refs, signal));
    }
  }
}

export async function asyncPuppet(self: Self, id: string, player: Pid<unknown>) {
  const refs = new Map<string, Ref>();
  while (true) {
    const order = await self.receive(["step", "drain"]);
    if (order.type === "step") {
      const { op, types } = order.step as Step;
      const result =
        op === "receive" ? received(await self.receive(types, { timeout: 0 })) : perform(self, refs, order);
      send(player, { type: "result", result });
      continue;
    }
    while (true) {
      const signal = await self.receive(SIGNALS, { timeout: 0 });
      if (signal === TIMEOUT) break;
      send(player, signalReport(id, refs, signal));
    }
  }
}

/** Gives the outcome of each step, in the form of its `expect`. */
export async function play({ processes, steps }: Case, stage: Stage): Promise<Outcome[]> {
  const reports = [];
  const player = spawn(function* (self: Self) {
    while (true) {
      const message = yield* self.receive();
      if (message.type === "watch") self.monitor(message.pid);
      else reports.push(message);
    }
  });
  const pids = new Map<string, Pid<unknown>>();
  for (const id of processes) pids.set(id, await stage.spawn(id, player));
  for (const pid of pids.values()) send(player, { type: "watch", pid });
  const idOf = (pid: Pid) => processes.find((id) => pids.get(id) === pid);
  await stage.settle();

  const outcomes: Outcome[] = [];
  for (const { expect: _, ...step } of steps) {
    send(pids.get(step.by), { type: "step", step, to: pids.get(step.to) ?? step.to });
    await stage.settle();
    for (const pid of pids.values()) send(pid, { type: "drain" });
    await stage.settle();

    const names = Object.fromEntries((await stage.names()).map(([name, pid]) => [name, idOf(pid)]));
    const outcome: Outcome = { died: {}, names, signals: {} };
    for (const { type, id, signal, pid, reason, result } of reports.splice(0)) {
      if (type === "DOWN") outcome.died[idOf(pid)] = reason;
      else if (type === "signal")
        outcome.signals[id] = [...(outcome.signals[id] ?? []), { ...signal, pid: idOf(signal.pid) }];
      else if (result !== undefined) outcome.result = result;
    }
    outcomes.push(outcome);
  }
  return outcomes;
}

/** Puts each process's signals in one fixed order, since theirs carries no meaning. */
export function normalized(outcome: Outcome): Outcome {
  const key = ({ type, pid, ref, reason }) => JSON.stringify([type, pid, ref, reason]);
  const sorted = (list) => list.toSorted((a, b) => key(a).localeCompare(key(b)));
  const signals = Object.entries(outcome.signals).map(([id, list]) => [id, sorted(list)]);
  return { ...outcome, signals: Object.fromEntries(signals) };
}
