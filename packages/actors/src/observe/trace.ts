import { checkCount, checkOptions, invalid } from "../base/check.ts";
import { isError } from "../base/kinds.ts";
import { outline, preview, printable } from "../base/preview.ts";
import { Queue } from "../base/queue.ts";
import { isEnvelope, summaryOf } from "../mailbox/envelope.ts";
import { type Call, isCall } from "../ops/call.ts";
import { currentRuntime } from "../process/current.ts";
import { checkName, type LocalName, lookup } from "../process/names.ts";
import { Peer } from "../process/peer.ts";
import { isLocal, type Process } from "../process/process.ts";
import type { AnyName, Pid } from "../types/address.ts";
import { acting, attribute } from "./attribution.ts";
import { observe } from "./observers.ts";

/** One end of a traced message. */
export interface TraceParty {
  /** Its pid, as that prints. `<0.0>` is code outside any process. */
  readonly pid: string;
  /** Its registered name, or else its label or the name of its body. */
  readonly name: string | undefined;
}

/** One thing that happened. Its text was taken at that moment, since a message may be changed afterwards. */
export interface TraceEntry {
  /** Milliseconds since the trace began. */
  readonly time: number;
  /** What happened. `"reply"` and `"failure"` are the two ways in which a call ends. */
  readonly kind: "spawn" | "send" | "call" | "cast" | "reply" | "failure" | "exit";
  /** Who sent, replied or spawned. For an exit, it is the process that exited. */
  readonly from: TraceParty;
  /** Who received, or was spawned. For an exit, it is the process that exited. */
  readonly to: TraceParty;
  /** A short preview of the message, request, reply or exit reason. It is empty for a spawn. */
  readonly text: string;
}

/** What to trace. */
export interface TraceOptions {
  /** Pids and names, of which an entry must involve one. All processes by default. */
  readonly processes?: readonly (Pid | AnyName)[] | undefined;
  /** How many of the latest entries are kept: 1,000 by default. */
  readonly limit?: number | undefined;
}

/** A recording that goes on until it is stopped. */
export interface Trace extends Disposable {
  /** What has been recorded so far, oldest first. */
  entries(): TraceEntry[];
  /** How many earlier entries didn't fit. */
  readonly dropped: number;
  /** Ends the recording, and keeps its entries. Leaving a `using` block does the same. */
  stop(): void;
}

/** Records the messages, spawns and exits of processes on this node. It slows the whole thread until it is stopped. */
export function trace(options: TraceOptions = {}): Trace {
  checkOptions("trace", options, ["processes", "limit"]);
  const { processes, limit = 1000 } = options;
  if (processes !== undefined && !Array.isArray(processes)) throw invalid("trace: processes", "an array", processes);
  const chosen = processes?.map((one) => (one instanceof Peer ? one : checkName("trace: each of processes", one)));
  return new Recording(chosen, checkCount("trace: limit", limit, 1), () => true);
}

/** As `trace`, but what a message carries is shown only between those that `reveals` lets it be. */
export function discreetTrace(process: Peer, limit: number, reveals: (peer: Peer | null) => boolean): Trace {
  return new Recording([process], limit, reveals);
}

const OUTSIDE: TraceParty = { pid: "<0.0>", name: "outside" };
const LONGEST_TEXT = 100;

class Recording implements Trace {
  dropped = 0;
  readonly #runtime = currentRuntime();
  readonly #began = this.#runtime.clock.now();
  readonly #chosen: readonly (Peer | LocalName)[] | undefined;
  readonly #limit: number;
  readonly #reveals: (peer: Peer | null) => boolean;
  readonly #entries = new Queue<TraceEntry>();
  /** A call itself knows its caller only if that is a generator. */
  readonly #callers = new WeakMap<Call, Peer | null>();
  readonly #stops: (() => void)[];

  constructor(
    chosen: readonly (Peer | LocalName)[] | undefined,
    limit: number,
    reveals: (peer: Peer | null) => boolean,
  ) {
    this.#reveals = reveals;
    this.#chosen = chosen;
    this.#limit = limit;
    this.#stops = [
      attribute({}),
      observe({
        spawned: (process) => this.#add("spawn", acting(), process, () => ""),
        exited: (process) => this.#add("exit", process, process, () => this.#outcome(process.reason, process, process)),
        mail: (to, message) => this.#addMail(to, message),
        settled: (call) => this.#addReply(call),
      }),
    ];
  }

  entries(): TraceEntry[] {
    return this.#entries.toArray();
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }

  [Symbol.dispose](): void {
    this.stop();
  }

  #addMail(to: Process, message: unknown): void {
    const from = (isCall(message) ? message.caller : null) ?? acting();
    const lost = to.alive ? "" : " (it had exited)";
    if (!isEnvelope(message)) {
      this.#add(
        "send",
        from,
        to,
        () => (this.#shows(from, to) ? preview(message, LONGEST_TEXT) : summaryOf(message)) + lost,
      );
      return;
    }
    if (isCall(message)) this.#callers.set(message, from);
    const payload = (): string =>
      message.payload === undefined ? "" : this.#shows(from, to) ? preview(message.payload, LONGEST_TEXT) : "…";
    this.#add(
      isCall(message) ? "call" : "cast",
      from,
      to,
      () => `${printable(String(message.request))}(${payload()})${lost}`,
    );
  }

  #addReply(call: Call): void {
    const caller = this.#callers.get(call);
    if (caller === undefined) return;
    const { result, target } = call;
    if (!call.fulfilled) this.#add("failure", target, caller, () => this.#outcome(result, target, caller));
    else this.#add("reply", target, caller, () => (this.#shows(target, caller) ? preview(result, LONGEST_TEXT) : "…"));
  }

  #shows(from: Peer | null, to: Peer | null): boolean {
    return this.#reveals(from) && this.#reveals(to);
  }

  /** A reason is always shown, but one that is data only in outline. */
  #outcome(reason: unknown, from: Peer | null, to: Peer | null): string {
    return isError(reason) || this.#shows(from, to) ? preview(reason, LONGEST_TEXT) : outline(reason);
  }

  #add(kind: TraceEntry["kind"], from: Peer | null, to: Peer | null, text: () => string): void {
    if (!this.#isChosen(from) && !this.#isChosen(to)) return;
    const time = this.#runtime.clock.now() - this.#began;
    this.#entries.push({ time, kind, from: partyOf(from), to: partyOf(to), text: text() });
    if (this.#entries.size <= this.#limit) return;
    this.#entries.shift();
    this.dropped++;
  }

  #isChosen(peer: Peer | null): boolean {
    if (!isLocal(peer) || peer.runtime !== this.#runtime) return false;
    // By the name that it had, too: an exit is recorded after the name is freed.
    const has = (name: LocalName): boolean => lookup(name) === peer || (!peer.alive && peer.title() === String(name));
    return this.#chosen?.some((one) => (one instanceof Peer ? one === peer : has(one))) ?? true;
  }
}

function partyOf(peer: Peer | null): TraceParty {
  return peer === null ? OUTSIDE : { pid: peer.toString(), name: isLocal(peer) ? peer.title() : undefined };
}
