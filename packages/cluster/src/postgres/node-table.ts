/** The rows of a cluster's nodes: this node's own, which is the lease on its name, and what the others' say. */

import { randomUUID } from "node:crypto";
import { type NameContest, nameLeaseFor } from "../node/claim-name.ts";
import { unescapeName } from "../node/names.ts";
import type { Member } from "../node/network.ts";
import type { Client } from "./client.ts";
import { storedName, type Tables } from "./tables.ts";

/**
 * Whether the node of the row `n` is connected to this server: its backend is there, and its lock is held. Both end with
 * its socket, and no role that only reads can end either. Neither is enough alone, as a pid is used again, and anyone
 * may take a lock that has come free.
 */
const IS_PRESENT = `CASE WHEN n.backend_pid = pg_backend_pid() THEN true
  ELSE EXISTS (SELECT FROM pg_stat_get_activity(n.backend_pid)) AND NOT pg_try_advisory_xact_lock_shared(n.lock_key) END`;
const MS = "* interval '1 millisecond'";

/** Who a node is for as long as it runs. */
export class Identity {
  readonly id = randomUUID();
  readonly cluster: string;
  readonly name: string;
  readonly lease: number;

  constructor(cluster: string, { name, heartbeatTimeout }: Member) {
    this.cluster = cluster;
    this.name = name;
    this.lease = nameLeaseFor(heartbeatTimeout);
  }
}

/** How a node is reached until it next connects. */
export interface Address {
  readonly publicKey: string;
  readonly pid: number;
  readonly lockKey: string;
}

export interface NodeRow extends Omit<Address, "lockKey"> {
  readonly name: string;
  readonly isPresent: boolean;
  /** Whether it has renewed its row lately. */
  readonly isFresh: boolean;
  /** Whether the lease on its name has run out, as when it is frozen. */
  readonly isExpired: boolean;
}

export class NodeTable implements NameContest {
  private readonly leases: Client;
  private readonly table: string;
  private readonly identity: Identity;
  private readonly address: Address;
  /** The values of `isOwn`. */
  private readonly own: string[];
  private readonly isOwn = "cluster = $1 AND name = $2 AND public_key = $3";
  private holderSeen: { readonly id: string; readonly renewedAt: string } | undefined;
  private digest = "";

  constructor(leases: Client, { nodes }: Tables, identity: Identity, address: Address) {
    this.leases = leases;
    this.table = nodes;
    this.identity = identity;
    this.address = address;
    this.own = [identity.cluster, storedName(identity.name), address.publicKey];
  }

  async acquire(gone: string | undefined): Promise<boolean> {
    const { identity, address } = this;
    const rows = await this.leases.query(
      `INSERT INTO ${this.table} AS n (cluster, name, public_key, id, backend_pid, lock_key, renewed_at, expires_at)
      VALUES ($1, $2, $3, $4, $5, $6, now(), now() + $7 ${MS})
      ON CONFLICT (cluster, name) DO UPDATE SET id = excluded.id, public_key = excluded.public_key,
        backend_pid = excluded.backend_pid, lock_key = excluded.lock_key,
        renewed_at = excluded.renewed_at, expires_at = excluded.expires_at
      WHERE n.id IN ($4, $8) OR n.expires_at < now() RETURNING 1`,
      [...this.own, identity.id, address.pid, address.lockKey, identity.lease, gone ?? identity.id],
    );
    return rows.length > 0;
  }

  /** A holder's sign of life is that it renews its row. */
  async holder(): ReturnType<NameContest["holder"]> {
    const before = this.holderSeen;
    const [row] = await this.leases.query<{ id: string; renewedAt: string; isPresent: boolean }>(
      `SELECT id, renewed_at AS "renewedAt", ${IS_PRESENT} AS "isPresent" FROM ${this.table} n
      WHERE cluster = $1 AND name = $2`,
      this.own.slice(0, 2),
    );
    this.holderSeen = row;
    if (row === undefined) return undefined;
    const hasRenewed = before?.id === row.id && before.renewedAt !== row.renewedAt;
    return { id: row.id, presence: !row.isPresent ? "absent" : hasRenewed ? "present" : "silent" };
  }

  async renew(): Promise<void> {
    const sql = `UPDATE ${this.table} SET renewed_at = now(), expires_at = now() + $4 ${MS} WHERE ${this.isOwn}`;
    await this.leases.query(sql, [...this.own, this.identity.lease], "renew");
  }

  async release(): Promise<void> {
    await this.leases.query(`DELETE FROM ${this.table} WHERE ${this.isOwn}`, this.own);
  }

  /** A node that crashes leaves its row behind, and one with a generated name never comes back for it. */
  async sweep(): Promise<void> {
    await this.leases.query(
      `DELETE FROM ${this.table} WHERE cluster = $1 AND name IN (
        SELECT name FROM ${this.table} n WHERE cluster = $1 AND expires_at < now() AND NOT ${IS_PRESENT}
        FOR UPDATE SKIP LOCKED)`,
      [this.identity.cluster],
    );
  }

  /**
   * Gives `undefined` if nothing has changed since the last time, so that an idle node reads as little among fifty as
   * among three. A row is fresh for `freshFor` milliseconds.
   */
  async readAll(packets: Client, freshFor: number): Promise<NodeRow[] | undefined> {
    const [changed] = await packets.query<{ digest: string; nodes: string }>(
      `WITH roster AS MATERIALIZED (
        SELECT coalesce(json_agg(json_build_object('name', name, 'publicKey', public_key, 'pid', backend_pid,
          'isPresent', ${IS_PRESENT}, 'isFresh', renewed_at > now() - $2 ${MS}, 'isExpired', expires_at < now())
          ORDER BY name), '[]')::text AS nodes
        FROM ${this.table} n WHERE cluster = $1)
      SELECT digest, nodes FROM roster, encode(sha256(convert_to(nodes, 'UTF8')), 'base64') digest WHERE digest <> $3`,
      [this.identity.cluster, freshFor, this.digest],
      "roster",
    );
    if (changed === undefined) return undefined;
    this.digest = changed.digest;
    return (JSON.parse(changed.nodes) as NodeRow[]).map((row) => ({ ...row, name: unescapeName(row.name) }));
  }
}
