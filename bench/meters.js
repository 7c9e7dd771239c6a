// What the JavaScript sides measure with. It imports no library, so that a peer's process holds only the peer.
import { setTimeout as delay } from "node:timers/promises";

export function check(actual, expected) {
  if (actual !== expected) throw new Error(`wrong result: expected ${expected}, got ${actual}`);
}

/** 1 + 2 + ... + n */
export const sumTo = (n) => (n * (n + 1)) / 2;

export const figure = (n) => n.toLocaleString("en-US");

let timedMs = 0;

/** The milliseconds that all stopwatches have measured so far. */
export const timedSoFar = () => timedMs;

/** Starts a stopwatch, which then gives the nanoseconds that each of `operations` took. */
export function stopwatch() {
  const began = performance.now();
  return (operations) => {
    const ms = performance.now() - began;
    timedMs += ms;
    return (ms * 1e6) / operations;
  };
}

/** The bytes that live objects hold, once whatever was just started has had time to go idle. */
export async function liveBytes() {
  await delay(50);
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** A promise, with the function that resolves it. */
export function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** The 99th percentile of how many milliseconds late `count` sleeps of 1 ms ended. */
export async function lateness(count, sleep = () => delay(1)) {
  const samples = [];
  for (let i = 0; i < count; i++) {
    const began = performance.now();
    await sleep();
    samples.push(performance.now() - began - 1);
  }
  return samples.sort((a, b) => a - b)[Math.ceil(count * 0.99) - 1];
}

/**
 * How much the lateness grows under load. `startLoad` gives a function that stops the load and gives the number of
 * messages that it passed, which shows that the timer wasn't kept punctual by doing no work.
 */
export async function addedLateness(measure, startLoad) {
  const idle = await measure();
  const stopLoad = await startLoad();
  const began = performance.now();
  const loaded = await measure();
  const ms = performance.now() - began;
  const messages = await stopLoad();
  check(messages > 0, true);
  return { value: loaded - idle, details: { "idle p99": idle, "loaded p99": loaded, "messages/ms": messages / ms } };
}
