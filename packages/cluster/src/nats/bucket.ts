/**
 * A JetStream KV bucket as a store.
 *
 * The KV library makes the bucket, but reads and writes go straight to JetStream's API: the library can't give a write
 * a message id, nor a read a timeout, and lists keys through a consumer that stays behind for minutes.
 */

import { log } from "@beamish/actors/util";
import type { Kvm, KvOptions } from "@nats-io/kv";
import type { MsgHdrs, NatsConnection } from "@nats-io/transport-node";
import { unescapeName } from "../node/names.ts";
import { type Store, StoreRefusal } from "../node/network.ts";
import { StoreHealth } from "../node/store-health.ts";
import { denialIn, hasNoResponders } from "./errors.ts";
import { tokenOf } from "./subjects.ts";

/** JetStream's codes for a write that expected another revision. */
const WRONG_REVISION = [10071, 10164];
const NO_MESSAGE = 10037;
const NO_STREAM = 10059;
/** No leader just now, the stream is offline, no peers can take it yet, or another node is making it. */
const PASSING = [10008, 10118, 10005, 10058, 10004];
/** The bucket, the account or the server is full. */
const NO_ROOM = [10077, 10002, 10023];
const ANSWER_MS = 3000;
const FIRST_PROBE_MS = 100;

export interface BucketAccess {
  readonly client: NatsConnection;
  readonly manager: Kvm;
  newHeaders(): MsgHdrs;
  isConnected(): boolean;
}

interface Answer {
  readonly error?: { readonly err_code: number; readonly description: string };
  readonly seq?: number;
  readonly duplicate?: boolean;
  readonly message?: { readonly seq: number; readonly data?: string; readonly hdrs?: string };
  readonly state?: { readonly bytes: number; readonly subjects?: Record<string, number> };
  readonly config?: { readonly max_bytes: number };
}

export class Bucket implements Store {
  private readonly health: StoreHealth;
  private readonly access: BucketAccess;
  private readonly name: string;
  private readonly options: Partial<KvOptions>;
  private opened: { readonly replicas: number } | undefined;
  private isLimited = false;
  private opening: Promise<{ readonly replicas: number }> | undefined;

  constructor(access: BucketAccess, name: string, options: Partial<KvOptions>) {
    this.access = access;
    this.name = name;
    this.options = options;
    this.health = new StoreHealth("bucket", name);
  }

  get failure(): Error | undefined {
    return this.health.failure;
  }

  async open(): ReturnType<Store["open"]> {
    return this.opened ?? this.tracked(() => this.make());
  }

  read(key: string): ReturnType<Store["read"]> {
    return this.use(async () => {
      // From the leader: a direct read may come from a replica that is behind.
      const { message, error } = await this.api("MSG.GET", { last_by_subj: this.subjectOf(key) });
      if (error?.err_code === NO_MESSAGE) return { revision: 0, value: undefined };
      if (message === undefined) throw this.errorOf(error);
      this.health.noteRead(key, message.seq);
      const isErased = /^KV-Operation:/im.test(fromBase64(message.hdrs));
      return { revision: message.seq, value: isErased ? undefined : fromBase64(message.data) };
    });
  }

  write(
    key: string,
    value: string,
    revision: number,
    timeout: number,
    uncontested: boolean,
  ): Promise<number | undefined> {
    return this.use(() => this.publish(key, value, revision, this.access.newHeaders(), timeout, uncontested));
  }

  async erase(key: string, revision: number): Promise<void> {
    const headers = this.access.newHeaders();
    headers.set("KV-Operation", "DEL");
    await this.use(() => this.publish(key, "", revision, headers, ANSWER_MS));
  }

  /** Keys that were erased are among them. */
  keys(): Promise<string[]> {
    return this.use(async () => {
      const prefix = this.subjectOf("");
      const { state, error } = await this.api("INFO", { subjects_filter: `${prefix}>` });
      if (state === undefined) throw this.errorOf(error);
      return Object.keys(state.subjects ?? {}).map((subject) => unescapeName(subject.slice(prefix.length)));
    });
  }

  private async publish(
    key: string,
    value: string,
    revision: number,
    headers: MsgHdrs,
    timeout: number,
    uncontested = false,
  ): Promise<number | undefined> {
    headers.set("Nats-Expected-Last-Subject-Sequence", String(revision));
    // Before 2.9.21, a replicated stream checks that only before it replicates, so writes that race all succeed. It does
    // drop duplicates afterwards, on every replica, so of all the writes that expect one revision, one id lets one in.
    if (!uncontested) headers.set("Nats-Msg-Id", `${tokenOf(key)}.${revision}`);
    try {
      if (revision === 0 && this.isLimited) await this.assertRoom();
      const { seq, duplicate, error } = await this.request(this.subjectOf(key), value, timeout, headers);
      if (error !== undefined && !WRONG_REVISION.includes(error.err_code)) throw this.errorOf(error);
      this.health.noteWrite();
      return error !== undefined || duplicate ? undefined : seq;
    } catch (error) {
      if (error instanceof StoreRefusal || denialIn(error) !== undefined) this.health.noteRefusal(key, revision);
      throw error;
    }
  }

  /**
   * A bucket that is nearly full may make room by dropping its oldest key, whose lease anyone could then take. So half
   * is kept free, for keys that grow and for new ones that come together.
   */
  private async assertRoom(): Promise<void> {
    const { state, config, error } = await this.api("INFO", {});
    if (state === undefined || config === undefined) throw this.errorOf(error);
    if (config.max_bytes <= 0 || state.bytes < config.max_bytes / 2) return;
    throw new StoreRefusal(`The bucket ${this.name} takes no new name: half of its ${config.max_bytes} bytes are used`);
  }

  private api(operation: string, body: object, timeout = ANSWER_MS): Promise<Answer> {
    return this.request(`$JS.API.STREAM.${operation}.KV_${this.name}`, JSON.stringify(body), timeout);
  }

  private async request(subject: string, body: string, timeout: number, headers?: MsgHdrs): Promise<Answer> {
    try {
      return (await this.access.client.request(subject, body, { timeout: Math.ceil(timeout), headers })).json();
    } catch (error) {
      // That is so during an election, and also if the server has come back without the bucket.
      if (hasNoResponders(error)) this.makeAgain();
      throw error;
    }
  }

  private errorOf(error: Answer["error"]): Error {
    if (error?.err_code === NO_STREAM) this.makeAgain();
    if (error !== undefined && NO_ROOM.includes(error.err_code)) {
      return new StoreRefusal(`JetStream won't write to the bucket ${this.name}: ${error.description}`);
    }
    return Object.assign(new Error(error?.description ?? "JetStream's answer was empty"), { code: error?.err_code });
  }

  private subjectOf(key: string): string {
    return `$KV.${this.name}.${tokenOf(key)}`;
  }

  /** In the background, so that a renewal never waits behind it. */
  private makeAgain(): void {
    this.make().catch(() => {});
  }

  private make(): Promise<{ readonly replicas: number }> {
    this.opening ??= this.create().finally(() => {
      this.opening = undefined;
    });
    return this.opening;
  }

  private async create(): Promise<{ readonly replicas: number }> {
    const { access, name, options } = this;
    const create = (): ReturnType<Kvm["create"]> =>
      access.manager.create(name, { ...options, history: 1, allow_direct: false });
    try {
      // When two nodes make a bucket at once, the server may refuse one of them.
      const { replicas, max_bytes } = await (await create().catch(create)).status();
      this.isLimited = max_bytes > 0;
      if (this.opened === undefined && replicas < (options.replicas ?? 1)) {
        const text = `The bucket ${name} has ${replicas} of the ${options.replicas} replicas that were asked for, as it was made earlier`;
        log("warn", { bucket: name }, text);
      }
      if (this.opened === undefined && replicas > 1) await this.awaitLeader();
      this.opened = { replicas };
      return this.opened;
    } catch (cause) {
      const { code } = cause as { code?: unknown };
      if (typeof code !== "number" || PASSING.includes(code)) throw cause;
      throw new StoreRefusal(`JetStream won't make the bucket ${name}: ${(cause as Error).message}`, { cause });
    }
  }

  /** A bucket that another node has only just made drops requests, without a word, until it has a leader. */
  private async awaitLeader(): Promise<void> {
    for (let timeout = FIRST_PROBE_MS; timeout < ANSWER_MS; timeout *= 2) {
      const answer = await this.api("MSG.GET", { last_by_subj: this.subjectOf("any") }, timeout).catch(() => undefined);
      if (answer !== undefined) return;
    }
  }

  private use<T>(work: () => Promise<T>): Promise<T> {
    return this.tracked(async () => {
      if (this.opened === undefined) await this.make();
      return work();
    });
  }

  private async tracked<T>(work: () => Promise<T>): Promise<T> {
    // The client would drop the request, and wait out its timeout.
    if (!this.access.isConnected()) throw new Error("NATS is out of reach");
    try {
      const result = await work();
      this.health.succeeded();
      return result;
    } catch (cause) {
      const denial = denialIn(cause);
      const error = denial === undefined ? (cause as Error) : new StoreRefusal(denial.message, { cause });
      this.health.failed(error, this.access.isConnected());
      throw error;
    }
  }
}

function fromBase64(text = ""): string {
  return Buffer.from(text, "base64").toString();
}
