import { log, preview } from "@beamish/actors/util";

/** Whether a store of leases works. Each outage is logged once, however many leases meet it. */
export class StoreHealth {
  failure: Error | undefined = undefined;
  /** A store that refuses writes still answers reads, so only a write, anyone's, shows that it has been mended. */
  private refusedWrite: { readonly key: string; readonly revision: number } | undefined;
  private readonly kind: "bucket" | "table";
  private readonly name: string;

  constructor(kind: "bucket" | "table", name: string) {
    this.kind = kind;
    this.name = name;
  }

  noteRefusal(key: string, revision: number): void {
    this.refusedWrite = { key, revision };
  }

  noteRead(key: string, revision: number): void {
    if (key === this.refusedWrite?.key && revision !== this.refusedWrite.revision) this.noteWrite();
  }

  noteWrite(): void {
    this.refusedWrite = undefined;
  }

  succeeded(): void {
    const { kind, name } = this;
    if (this.failure === undefined || this.refusedWrite !== undefined) return;
    log("info", { [kind]: name }, `The ${kind} ${name} is answering again`);
    this.failure = undefined;
  }

  /** The loss of the server has an entry of its own. */
  failed(error: Error, isConnected: boolean): void {
    const { kind, name } = this;
    if (this.failure === undefined && isConnected) {
      log("warn", { [kind]: name }, `Leases can't be kept in the ${kind} ${name}: ${preview(error)}`);
    }
    this.failure = error;
  }
}
