/** The workers' OS processes, which are started again whenever they are killed. */

import { type ChildProcess, fork } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import type { Answer, Order, Orders, Settings } from "./orders.ts";

const RETRY_MS = 20;
const PATIENCE_MS = 30_000;

class Worker {
  readonly ended: Promise<unknown>;
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, (answer: Omit<Answer, "number">) => void>();
  private orders = 0;

  constructor(program: URL) {
    this.child = fork(program, { execArgv: ["--no-warnings"] });
    this.child.on("message", (answer: Answer) => this.waiting.get(answer.number)?.(answer));
    this.ended = new Promise((resolve) => this.child.on("exit", resolve).on("error", resolve)).then(() => {
      for (const settle of this.waiting.values()) settle({ error: "the worker died" });
    });
  }

  ask(order: string, argument: unknown): Promise<unknown> {
    const number = ++this.orders;
    return new Promise((resolve, reject) => {
      const settle = ({ value, error }: Omit<Answer, "number">): void => {
        this.waiting.delete(number);
        if (error === undefined) resolve(value);
        else reject(new Error(error));
      };
      this.waiting.set(number, settle);
      this.child.send(
        { number, order, argument } satisfies Order,
        (error) => error && settle({ error: error.message }),
      );
    });
  }

  kill(): Promise<unknown> {
    this.child.kill("SIGKILL");
    return this.ended;
  }

  stop(): Promise<unknown> {
    if (this.child.connected) this.child.disconnect();
    return this.ended;
  }
}

export type SettingsOf<O extends Orders> = Settings & Parameters<O["start"]>[0];
type Started<O extends Orders> = Awaited<ReturnType<O["start"]>>;

export class Workers<O extends Orders> {
  /** How many orders had to be sent again. */
  retries = 0;
  observerUrl: string | undefined;
  private readonly program: URL;
  private readonly settings: readonly SettingsOf<O>[];
  private readonly all = new Set<Worker>();
  /** Those that are ready, and what each answered to `start`, by their place in `settings`. */
  private readonly ready = new Map<number, { worker: Worker; started: Started<O> }>();
  private onDeath: ((place: number) => void) | undefined;
  private isStopping = false;

  constructor(program: URL, settings: readonly SettingsOf<O>[]) {
    this.program = program;
    this.settings = settings;
  }

  async start(): Promise<void> {
    await Promise.all(this.settings.map((_, place) => this.launch(place)));
  }

  /** What those that are ready answered to `start`. */
  running(): Started<O>[] {
    return [...this.ready.values()].map(({ started }) => started);
  }

  /** From now on, also replaces those that something else has killed. It rejects if a successor can't start. */
  keepRunning(onDeath: () => void): Promise<never> {
    return new Promise((_, reject) => {
      this.onDeath = (place) => {
        onDeath();
        this.launch(place).catch(reject);
      };
    });
  }

  /** Kills one with SIGKILL, and gives how many milliseconds its successor took to be ready. */
  async killOne(): Promise<number> {
    const [place, victim] = anyOf([...this.ready]) ?? [];
    if (place === undefined) return 0;
    const began = performance.now();
    this.ready.delete(place);
    await victim?.worker.kill();
    await this.launch(place);
    return performance.now() - began;
  }

  /** Asks any worker, again and again, until one answers. */
  async insist<Name extends keyof O & string>(
    order: Name,
    argument: Parameters<O[Name]>[0],
  ): Promise<Awaited<ReturnType<O[Name]>>> {
    let failure: unknown = new Error("no worker is running");
    for (
      const began = performance.now();
      performance.now() - began < PATIENCE_MS && !this.isStopping;
      await delay(RETRY_MS)
    ) {
      const worker = anyOf([...this.ready.values()])?.worker;
      try {
        if (worker !== undefined) return (await worker.ask(order, argument)) as Awaited<ReturnType<O[Name]>>;
      } catch (error) {
        failure = error;
        this.retries++;
      }
    }
    throw failure;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    const ready = new Set([...this.ready.values()].map(({ worker }) => worker));
    await Promise.all([...this.all].map((worker) => (ready.has(worker) ? worker.stop() : worker.kill())));
  }

  private async launch(place: number): Promise<void> {
    if (this.isStopping) return;
    const settings = this.settings[place] as Settings;
    const worker = new Worker(this.program);
    this.all.add(worker);
    void worker.ended.then(() => {
      this.all.delete(worker);
      if (this.isStopping || this.ready.get(place)?.worker !== worker) return;
      this.ready.delete(place);
      this.onDeath?.(place);
    });
    const started = (await worker.ask("start", settings)) as Started<O>;
    if (settings.observer) {
      // Its successors listen on the same port, so that the page finds them.
      const port = this.observerUrl === undefined ? 0 : Number(new URL(this.observerUrl).port);
      this.observerUrl = (await worker.ask("observe", { ...settings.observer, port })) as string;
    }
    this.ready.set(place, { worker, started });
  }
}

export function anyOf<T>(items: readonly T[]): T | undefined {
  return items[Math.floor(Math.random() * items.length)];
}
