/** The workers' OS processes, which are started again whenever they are killed. */

import { type ChildProcess, fork } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import type { Answer, Order, Orders, WorkerSettings } from "./orders.ts";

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

  ask(order: keyof Orders, argument: unknown): Promise<unknown> {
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

export class Workers {
  /** How many orders had to be sent again. */
  retries = 0;
  private readonly program: URL;
  private readonly settings: readonly WorkerSettings[];
  private readonly all = new Set<Worker>();
  /** Those that are ready, by their place in `settings`. */
  private readonly ready = new Map<number, Worker>();
  private isStopping = false;

  constructor(program: URL, settings: readonly WorkerSettings[]) {
    this.program = program;
    this.settings = settings;
  }

  /** Gives what each answers to `start`. */
  start(): Promise<unknown[]> {
    return Promise.all(this.settings.map((_, place) => this.launch(place)));
  }

  /** Kills one with SIGKILL, and gives how many milliseconds its successor took to be ready. */
  async killOne(): Promise<number> {
    const place = Math.floor(Math.random() * this.settings.length);
    const victim = this.ready.get(place);
    const began = performance.now();
    this.ready.delete(place);
    await victim?.kill();
    await this.launch(place);
    return performance.now() - began;
  }

  /** Asks any worker, again and again, until one answers. */
  async insist<Name extends keyof Orders>(
    order: Name,
    argument: Parameters<Orders[Name]>[0],
  ): Promise<ReturnType<Orders[Name]>> {
    let failure: unknown = new Error("no worker is running");
    for (
      const began = performance.now();
      performance.now() - began < PATIENCE_MS && !this.isStopping;
      await delay(RETRY_MS)
    ) {
      const worker = [...this.ready.values()][Math.floor(Math.random() * this.ready.size)];
      try {
        if (worker !== undefined) return (await worker.ask(order, argument)) as ReturnType<Orders[Name]>;
      } catch (error) {
        failure = error;
        this.retries++;
      }
    }
    throw failure;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    const ready = new Set(this.ready.values());
    await Promise.all([...this.all].map((worker) => (ready.has(worker) ? worker.stop() : worker.kill())));
  }

  private async launch(place: number): Promise<unknown> {
    if (this.isStopping) return;
    const worker = new Worker(this.program);
    this.all.add(worker);
    void worker.ended.then(() => this.all.delete(worker));
    const answer = await worker.ask("start", this.settings[place]);
    this.ready.set(place, worker);
    return answer;
  }
}
