import type { KV, Kvm, KvOptions } from "@nats-io/kv";
import type { Store } from "../node/network.ts";
import { nameOf, tokenOf } from "./subjects.ts";

/** JetStream's codes for a write that expected another revision. */
const WRONG_REVISION = [10071, 10164];

/** A JetStream KV bucket as a store. */
export class Bucket implements Store {
  private readonly open: () => Promise<KV>;
  private readonly isConnected: () => boolean;
  private kv: KV | undefined;

  constructor(manager: Kvm, name: string, options: Partial<KvOptions>, isConnected: () => boolean) {
    // A direct read may come from a replica that is behind.
    this.open = () => manager.create(name, { ...options, history: 1, allow_direct: false });
    this.isConnected = isConnected;
  }

  read(key: string): ReturnType<Store["read"]> {
    return this.use(async (kv) => {
      const entry = await kv.get(tokenOf(key));
      return { revision: entry?.revision ?? 0, value: entry?.operation === "PUT" ? entry.string() : undefined };
    });
  }

  write(key: string, value: string, revision: number, timeout: number): Promise<number | undefined> {
    return this.use((kv) =>
      kv.put(tokenOf(key), value, { previousSeq: revision, timeout: Math.ceil(timeout) }).catch((error) => {
        if (WRONG_REVISION.includes(error?.code)) return undefined;
        throw error;
      }),
    );
  }

  erase(key: string, revision: number): Promise<void> {
    return this.use((kv) => kv.delete(tokenOf(key), { previousSeq: revision }));
  }

  keys(): Promise<string[]> {
    return this.use(async (kv) => {
      const keys = [];
      for await (const key of await kv.keys()) keys.push(nameOf(key));
      return keys;
    });
  }

  private async use<T>(work: (kv: KV) => Promise<T>): Promise<T> {
    // The client would drop the request, and wait out its timeout.
    if (!this.isConnected()) throw new Error("NATS is out of reach");
    try {
      // When two nodes make a bucket at once, the server may refuse one of them.
      this.kv ??= await this.open().catch(this.open);
      return await work(this.kv);
    } catch (error) {
      // The server may have come back without it.
      this.kv = undefined;
      throw error;
    }
  }
}
