/** What nodes say to each other. A signal is its type, in one byte, and then the values that its shape lists. */

import { Peer, RemotePeer } from "@beamish/actors/seams";
import { isDuration } from "@beamish/actors/util";
import { Deferred } from "@beamish/otp/internal";
import type { Decoder } from "./decoder.ts";
import { Malformed } from "./format.ts";

export const Signal = {
  send: 0,
  cast: 1,
  call: 2,
  offer: 3,
  start: 4,
  reply: 5,
  cancel: 6,
  answer: 7,
  exit: 8,
  link: 9,
  unlink: 10,
  unlinked: 11,
  linkBroke: 12,
  watch: 13,
  unwatch: 14,
  down: 15,
  group: 16,
  owner: 17,
  ready: 18,
} as const;

/**
 * No request has this id. A `reply` with it holds the text of the request context for the call or cast that follows it
 * in its batch. An older node finds no such request, and ignores it.
 */
export const CONTEXT_ID = 0;

type Check<T> = (value: unknown) => value is T;

const anything = (_value: unknown): _value is unknown => true;
const text = (value: unknown): value is string => typeof value === "string";
const flag = (value: unknown): value is boolean => typeof value === "boolean";
const serial = (value: unknown): value is number => Number.isSafeInteger(value);
const key = (value: unknown): value is string | number => text(value) || Number.isFinite(value);
const options = (value: unknown): value is object => typeof value === "object" && value !== null;
const peer = (value: unknown): value is Peer => value instanceof Peer;
const remotePeer = (value: unknown): value is Peer => value instanceof RemotePeer;
const deferred = (value: unknown): value is Deferred => value instanceof Deferred;

/** How a request ended: with a value, with an error, or without being handled, for one of the kernel's reasons. */
const OUTCOMES = ["value", "error", "noproc", "exited", "overloaded", "unhandled", "noconnection"] as const;
export type Outcome = (typeof OUTCOMES)[number];
const outcome = (value: unknown): value is Outcome => OUTCOMES.includes(value as Outcome);

const SHAPES = {
  /** To, message. */
  [Signal.send]: [peer, anything],
  /** To, whether it is a system request, request, payload. */
  [Signal.cast]: [peer, flag, anything, anything],
  /** Id, and then as a cast. */
  [Signal.call]: [serial, peer, flag, anything, anything],
  /** Id, to, message, timeout. */
  [Signal.offer]: [serial, peer, anything, isDuration],
  /** Id, behaviour, argument, options. */
  [Signal.start]: [serial, text, anything, options],
  /** The id of a call, an offer or a start, and how that ended. */
  [Signal.reply]: [serial, outcome, anything],
  [Signal.cancel]: [serial],
  /** A deferred reply, whether it fails, value. */
  [Signal.answer]: [deferred, flag, anything],
  /** From, to, reason. */
  [Signal.exit]: [peer, peer, anything],
  /** These four start with from and to. */
  [Signal.link]: [remotePeer, peer],
  [Signal.unlink]: [remotePeer, peer, serial],
  [Signal.unlinked]: [remotePeer, peer, serial],
  [Signal.linkBroke]: [remotePeer, peer, anything],
  /** These three start with the monitor's id. */
  [Signal.watch]: [serial, peer],
  [Signal.unwatch]: [serial],
  [Signal.down]: [serial, peer, anything],
  /** Scope, group, member, whether it joins. */
  [Signal.group]: [text, key, peer, flag],
  /** Global name, owner, token, whether it still owns it. */
  [Signal.owner]: [text, peer, serial, flag],
  /** The sender has told all of its groups and global names. */
  [Signal.ready]: [],
} as const;

export type SignalType = keyof typeof SHAPES;
type Checked<Shape> = { -readonly [Index in keyof Shape]: Shape[Index] extends Check<infer T> ? T : never };
export type ValuesOf<Type extends SignalType> = Checked<(typeof SHAPES)[Type]>;
export type AnySignal = { [Type in SignalType]: { readonly type: Type; readonly values: ValuesOf<Type> } }[SignalType];

export function readSignal(decoder: Decoder): AnySignal {
  const type = decoder.byte() as SignalType;
  const shape: readonly Check<unknown>[] | undefined = SHAPES[type];
  if (shape === undefined) throw new Malformed(`there is no signal ${type}`);
  const values = new Array(shape.length);
  for (let index = 0; index < shape.length; index++) {
    values[index] = decoder.value();
    if (!shape[index]?.(values[index])) throw new Malformed(`value ${index} of signal ${type} is of the wrong kind`);
  }
  return { type, values } as AnySignal;
}
