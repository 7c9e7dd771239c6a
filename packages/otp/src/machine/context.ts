import { BeamishError } from "@beamish/actors";
import { Cast } from "@beamish/actors/internal";
import { checkChoice, checkDelay, checkText } from "@beamish/actors/util";
import { CallbackContext } from "../server/context.ts";
import type { Instance } from "../server/instance.ts";
import { exposer } from "../server/spread.ts";
import type { MachineContext, MachineTimeout } from "../types/machine.ts";
import type { Postponed } from "../types/reply.ts";
import { type Chart, checkState } from "./chart.ts";

/** What a handler has asked for. It takes effect when the handler ends. */
export interface Transition {
  target: string;
  postpone: boolean;
  /** Whether it set the state timeout, which then belongs to the state that it ends in. */
  setsStateTimeout: boolean;
}

/** What a `ctx` needs of its machine. */
export interface MachineControls {
  readonly state: string;
  data: unknown;
  readonly chart: Chart;
  insert(cast: Cast): void;
  setTimeout(timeout: MachineTimeout, ms: number): void;
}

/** The `ctx` of one of a machine's callbacks. */
export class MachineCallbackContext extends CallbackContext implements MachineContext<string, unknown> {
  // Not `#private`, which middleware could not reach through a `Proxy` or `Object.create`.
  private readonly machine: MachineControls;
  /** Only the handler of an event has one. */
  private readonly transition: Transition | null;

  constructor(instance: Instance, machine: MachineControls, transition: Transition | null) {
    super(instance, transition === null ? undefined : instance.message);
    this.machine = machine;
    this.transition = transition;
  }

  get state(): string {
    return this.machine.state;
  }

  get data(): unknown {
    return this.machine.data;
  }

  set data(data: unknown) {
    this.machine.data = data;
  }

  goto(state: string): void {
    this.transitionFor("goto").target = checkState(`${this.where("goto")}: state`, this.machine.chart, state);
  }

  postpone(): Postponed {
    this.transitionFor("postpone").postpone = true;
    return undefined as never;
  }

  insert(request: string, payload?: unknown): void {
    this.assertRunning("insert");
    const { casts } = this.instance.code;
    if (!casts.has(request)) checkChoice(`${this.where("insert")}: request`, request, [...casts.keys()]);
    this.machine.insert(new Cast(request, payload));
  }

  setStateTimeout(ms: number, payload?: unknown): void {
    this.startTimeout("setStateTimeout", { kind: "state", payload }, ms);
    if (this.transition !== null) this.transition.setsStateTimeout = true;
  }

  setEventTimeout(ms: number, payload?: unknown): void {
    this.startTimeout("setEventTimeout", { kind: "event", payload }, ms);
  }

  setNamedTimeout(name: string, ms: number, payload?: unknown): void {
    checkText("ctx.setNamedTimeout: name", name);
    this.startTimeout("setNamedTimeout", { kind: "named", name, payload }, ms);
  }

  private startTimeout(method: string, timeout: MachineTimeout, ms: number): void {
    this.machine.setTimeout(timeout, checkDelay(`${this.where(method)}: ms`, ms));
  }

  private transitionFor(method: string): Transition {
    this.assertRunning(method);
    if (this.transition !== null) return this.transition;
    const why = "only the handler of an event can do that, not `enter`";
    throw new BeamishError("invalid_argument", `${this.where(method)}: ${why}`);
  }
}

export const exposePosition = exposer(MachineCallbackContext.prototype, ["state", "data"]);
export const exposeSelf = exposer(MachineCallbackContext.prototype, ["self"]);
