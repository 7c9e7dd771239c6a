/**
 * A node's two connections to the server, from when they are made until either is lost. One listens, sends packets and
 * reads the roster. The other keeps leases, whose commits wait for the disk and must not hold packets up.
 */

import { randomBytes } from "node:crypto";
import { log } from "@beamish/actors/util";
import { briefly } from "../node/pause.ts";
import { Batcher } from "./batcher.ts";
import { Client, type Driver } from "./client.ts";
import type { Address } from "./node-table.ts";
import { channelOf, KeyPair } from "./seal.ts";

const SHORTEST_PATIENCE_MS = 2000;
const ECHO_MS = 2500;
/** Half a megabyte, so that nothing waits long behind one statement. */
const PACKETS_IN_A_STATEMENT = 64;
const NOTIFY = "SELECT count(pg_notify(channel, text)) FROM unnest($1::text[], $2::text[]) p(channel, text)";

export class Uplink {
  readonly keys = new KeyPair();
  readonly packets: Client;
  readonly leases: Client;
  /** Gets each notification, with the backend that sent it. */
  onNotification: (text: string, pid: number) => void = () => {};
  private readonly ended = new AbortController();
  private readonly patience: number;
  private readonly outgoing = new Batcher<[channel: string, text: string]>(PACKETS_IN_A_STATEMENT, (batch) =>
    this.notifyAll(batch),
  );

  constructor(Driver: Driver, url: string, heartbeatTimeout: number) {
    this.patience = Math.max(heartbeatTimeout / 2, SHORTEST_PATIENCE_MS);
    this.packets = new Client(Driver, url, this.patience, (error) => this.close(error));
    this.leases = new Client(Driver, url, 2 * this.patience, (error) => this.close(error));
    this.packets.driver.on("notification", ({ payload = "", processId }) => {
      if (!this.signal.aborted) this.onNotification(payload, processId);
    });
    // This is how the server says that its queue of notifications is half full, and who is to blame.
    this.packets.driver.on("notice", ({ code, message, detail = "" }) => {
      if (code === "01000") log("warn", { server: this.server }, `PostgreSQL warns: ${message}. ${detail}`);
    });
  }

  /** It aborts, with the reason, when the connections have ended. */
  get signal(): AbortSignal {
    return this.ended.signal;
  }

  get server(): string {
    const { host, port } = this.packets.driver;
    return `${host}:${port}`;
  }

  async connect(): Promise<void> {
    await Promise.all([this.packets.connect(), this.leases.connect()]);
  }

  /** Gives what the others need to reach this node, and to tell when it is gone. */
  async listen(): Promise<Address> {
    const { publicKey } = this.keys;
    // First, since behind a pooler the settings and the lock would stay with some other client.
    await this.assertHears(channelOf(publicKey));
    await Promise.all([this.configure(this.packets, "off"), this.configure(this.leases, "on")]);
    const lockKey = String(randomBytes(8).readBigInt64BE());
    const lock = "SELECT pg_backend_pid() AS pid, pg_advisory_lock($1::bigint)";
    const [row] = await this.packets.query<{ pid: string }>(lock, [lockKey]);
    return { publicKey, pid: Number(row?.pid), lockKey };
  }

  notify(channel: string, text: string): void {
    if (!this.signal.aborted) this.outgoing.add([channel, text]);
  }

  /** Resolves once the server has all notifications so far, or the connections have ended. */
  flushed(): Promise<void> {
    return this.outgoing.emptied();
  }

  close(reason: Error): void {
    this.packets.close(reason);
    this.leases.close(reason);
    this.ended.abort(reason);
  }

  /** A pooler in transaction mode takes `LISTEN` without a word, so the only way to know is to try it. */
  private async assertHears(channel: string): Promise<void> {
    const heard = new Promise((resolve) => {
      this.onNotification = resolve;
    });
    await this.packets.query(`LISTEN ${channel}`);
    await this.leases.query("SELECT pg_notify($1, '')", [channel]);
    // If this thread is held up, the timer may fire before the socket is read.
    if ((await briefly(heard, ECHO_MS)) || (await briefly(heard, ECHO_MS / 10))) return;
    await this.packets.query(`UNLISTEN ${channel}`);
    throw new Error(
      "it hears no notifications there, as happens behind a pooler that can't LISTEN. Give `postgres` a direct address of the database",
    );
  }

  /**
   * The role's own settings may be any. A backend whose node has vanished or stopped reading must end, or it would keep
   * the server from clearing the queue of notifications, which all nodes share.
   */
  private configure(client: Client, sync: "on" | "off"): Promise<unknown> {
    const settings = {
      default_transaction_isolation: "read committed",
      statement_timeout: Math.ceil(3 * this.patience),
      tcp_user_timeout: Math.ceil(6 * this.patience),
      tcp_keepalives_idle: 30,
      tcp_keepalives_interval: 10,
      tcp_keepalives_count: 3,
      // A level other than "off" is kept for leases, as the operator has chosen it with the replicas in mind.
      synchronous_commit: sync,
    };
    return client.query(
      `SELECT set_config(key, value, false) FROM json_each_text($1)
      WHERE key <> 'synchronous_commit' OR 'off' IN (value, current_setting(key))`,
      [JSON.stringify(settings)],
    );
  }

  /** Packets that are lost end the connections, which every other node then sees. */
  private notifyAll(batch: [channel: string, text: string][]): Promise<unknown> {
    // Channels and base64 have nothing that an array must escape, and the driver would search them for it.
    const arrays = [0, 1].map((column) => `{${batch.map((notification) => notification[column]).join()}}`);
    return this.packets.query(NOTIFY, arrays, "notify").catch((error) => this.close(error));
  }
}
