import { emit } from "@beamish/actors/internal";
import { log, preview, reasonFields } from "@beamish/actors/util";

type Activity = "commit" | "read" | "lease" | "timers" | "jobs";

/** What is failing at the store. An outage is reported once, however many things meet it. */
export class StoreHealth {
  private readonly store: string;
  private readonly failures = new Map<Activity, unknown>();

  constructor(store: string) {
    this.store = store;
  }

  /** The latest, since an outage may begin with one cause and go on with another. */
  get failure(): unknown {
    return [...this.failures.values()].at(-1);
  }

  failureOf(activity: Activity): unknown {
    return this.failures.get(activity);
  }

  failed(activity: Activity, reason: unknown): void {
    const isNew = this.failures.size === 0;
    this.failures.delete(activity);
    this.failures.set(activity, reason);
    if (!isNew) return;
    log("error", reasonFields(reason), `${this.store} is failing, and entities with it: ${preview(reason)}`);
    emit("storeError", { reason });
  }

  succeeded(activity: Activity): void {
    if (!this.failures.delete(activity)) return;
    // The others may not be tried again for long, and will tell if they still fail.
    if (activity === "lease") this.failures.clear();
    if (this.failures.size === 0) log("info", {}, `${this.store} is answering again`);
  }
}
