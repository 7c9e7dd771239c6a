import type { Process } from "../process/process.ts";
import { OwnWait } from "./own-wait.ts";

export class PromiseWait<T> extends OwnWait<T> {
  constructor(process: Process, work: T | PromiseLike<T>) {
    super(process);
    process.watch(this);
    Promise.resolve(work).then(
      (value) => this.resolve(value),
      (error) => this.reject(error),
    );
  }

  protected override release(): void {
    this.process.unwatch(this);
  }
}
