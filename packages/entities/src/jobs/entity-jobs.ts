import type { EntityRuns } from "../entity/entity.ts";
import type { Run } from "./run.ts";

/** One loaded entity's runs, and the cancellations of its turns that the store has yet to hear of. */
export class EntityJobs implements EntityRuns {
  readonly runs = new Map<string, Run>();
  /** How many uncommitted turns have cancelled each job. Null is all of them. */
  private readonly cancelling = new Map<string | null, number>();

  get size(): number {
    return this.runs.size;
  }

  cancel(id: string | null): void {
    this.cancelling.set(id, (this.cancelling.get(id) ?? 0) + 1);
    if (id !== null) this.runs.get(id)?.cancel();
    else for (const run of [...this.runs.values()]) run.cancel();
  }

  noteCancelled(id: string | null): void {
    const left = (this.cancelling.get(id) as number) - 1;
    if (left > 0) this.cancelling.set(id, left);
    else this.cancelling.delete(id);
  }

  isCancelling(id: string): boolean {
    return this.cancelling.has(id) || this.cancelling.has(null);
  }

  interrupt(): void {
    for (const run of [...this.runs.values()]) run.interrupt();
  }

  abort(): void {
    for (const run of [...this.runs.values()]) run.abort();
  }
}
