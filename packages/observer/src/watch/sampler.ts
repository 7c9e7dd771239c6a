import { getHeapStatistics } from "node:v8";
import type { Runtime } from "@beamish/actors/internal";
import { realClearTimeout, realNow, realSetTimeout } from "@beamish/actors/util";
import type { Sample } from "../protocol.ts";
import type { Census } from "./census.ts";

/** A timer's lateness is the event loop's delay. Node's own monitor is missing from other runtimes. */
const PROBE_MS = 20;
const SAMPLE_MS = 1000;
const SAMPLES_KEPT = 120;

/** Takes the overview's readings, once a second. */
export class Sampler {
  readonly samples: Sample[] = [];
  private readonly runtime: Runtime;
  private readonly census: Census;
  private timer: NodeJS.Timeout | undefined;
  private last: { readonly time: number; readonly crashes: number; readonly restarts: number };
  /** The worst since the last sample. */
  private delay = 0;
  private runQueue = 0;

  constructor(runtime: Runtime, census: Census) {
    this.runtime = runtime;
    this.census = census;
    this.last = { ...runtime.totals, time: realNow() };
    this.sample();
    this.probeLater();
  }

  stop(): void {
    realClearTimeout(this.timer);
  }

  private probeLater(): void {
    const due = realNow() + PROBE_MS;
    this.timer = realSetTimeout(() => {
      this.delay = Math.max(this.delay, realNow() - due);
      this.runQueue = Math.max(this.runQueue, this.runtime.scheduler.runQueueLength);
      if (realNow() - this.last.time >= SAMPLE_MS) this.sample();
      this.probeLater();
    }, PROBE_MS).unref();
  }

  private sample(): void {
    const { runtime, last, samples, delay, runQueue } = this;
    const { crashes, restarts } = runtime.totals;
    const time = realNow();
    const seconds = Math.max(time - last.time, SAMPLE_MS) / 1000;
    samples.push({
      time: Date.now(),
      messages: this.census.latest?.rate ?? null,
      processes: runtime.processes.size,
      runQueue,
      delay,
      heap: getHeapStatistics().used_heap_size,
      crashes: (crashes - last.crashes) / seconds,
      restarts: (restarts - last.restarts) / seconds,
    });
    if (samples.length > SAMPLES_KEPT) samples.shift();
    this.last = { time, crashes, restarts };
    this.delay = this.runQueue = 0;
  }
}
