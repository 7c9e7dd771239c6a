/**
 * Renews a member's lease, and keeps a copy of the membership. The server sends a part of it only when a digest shows that
 * it has changed, so an idle member costs the same however many members and types there are.
 *
 * What a member's code knows is the last item of its `types`. Older releases pass over it there, and a role that may
 * not alter the table needs no new column.
 */

import type { RunSql } from "./postgres-loan.ts";
import { checkOrigin, originOf } from "./postgres-origin.ts";
import type { Tables } from "./postgres-schema.ts";
import type { Knowledge, Look, Member, Membership, ShardRow } from "./store.ts";

type StoredTypes = (string | { readonly code: readonly [string, Knowledge][] })[];
type Offer = Pick<Member, "types" | "code">;

interface Answer {
  readonly origin: string;
  readonly isRenewed: number;
  readonly membersDigest: string;
  readonly shardsDigest: string | null;
  readonly members: (Omit<Member, keyof Offer> & { readonly offer: string })[] | null;
  /** By their hashes, and only those that are new here. */
  readonly offers: Record<string, StoredTypes> | null;
  /** Each shard of a type has the place of its owner among `owners`, counted from 1. */
  readonly shards: { owners: string[] | null; types: [string, number[], (number | null)[], number[]][] | null } | null;
}

const EXPIRY = "now() + $4 * interval '1 millisecond'";

const renew = ({ members }: Tables): string =>
  `UPDATE ${members} SET node = $2, status = $3, expires_at = ${EXPIRY} WHERE id = $1`;

/** The microsecond changes the digest, which would be slow to take of `types` itself. */
const register = ({ members }: Tables): string =>
  `INSERT INTO ${members} AS m (id, node, status, expires_at, types) VALUES ($1, $2, $3, ${EXPIRY}, $9)
  ON CONFLICT (id) DO UPDATE SET node = $2, status = $3, expires_at = excluded.expires_at, types = excluded.types,
  joined_at = m.joined_at + interval '1 microsecond'`;

/** The member's own row comes from the write, which the rest can't see. Any change to a shard raises its epoch. */
const statement = (write: string, tables: Tables): string => `WITH own AS (${write} RETURNING *),
living AS (SELECT * FROM own UNION ALL SELECT * FROM ${tables.members} WHERE id <> $1 AND expires_at > now()),
m AS MATERIALIZED (
  SELECT ${originOf(tables)} AS origin, string_agg(id || status || extract(epoch FROM joined_at), '' ORDER BY id) AS all
  FROM living),
d AS MATERIALIZED (SELECT origin, md5(concat(origin, "all")) AS m, md5(concat(origin, "all")) <> $5 AS is_new FROM m),
s AS MATERIALIZED (SELECT CASE WHEN is_new OR $7
  THEN (SELECT md5(concat_ws(' ', origin, count(*), sum(epoch))) FROM ${tables.shards}) END AS s FROM d)
SELECT origin, (SELECT count(*) FROM own) AS "isRenewed", m AS "membersDigest", s AS "shardsDigest",
CASE WHEN is_new THEN (SELECT json_agg(json_build_object('id', id, 'node', node, 'status', status,
  'expiresAt', extract(epoch FROM expires_at) * 1000, 'offer', md5(types::text)) ORDER BY joined_at, id) FROM living
) END AS members,
CASE WHEN is_new THEN (SELECT json_object_agg(hash, types) FROM (SELECT DISTINCT ON (1) md5(types::text) AS hash, types
  FROM living) offers WHERE hash <> ALL ($8::text[])
) END AS offers,
CASE WHEN s <> $6 THEN (SELECT json_build_object('owners', owners, 'types', (SELECT json_agg(rows) FROM (
  SELECT json_build_array(type, array_agg(shard), array_agg(array_position(owners, owner)), array_agg(epoch)) AS rows
  FROM ${tables.shards} GROUP BY type) types))
  FROM (SELECT array_agg(DISTINCT owner) AS owners FROM ${tables.shards}) owners
) END AS shards FROM d, s`;

export class PostgresMembership {
  private readonly statements: { readonly renew: string; readonly register: string };
  private members: readonly Member[] = [];
  private shards: readonly ShardRow[] = [];
  private membersDigest = "";
  private shardsDigest = "";
  private offers = new Map<string, Offer>();
  /** What the member's row is known to have. */
  private registered: Member["code"] | null = null;

  constructor(tables: Tables) {
    this.statements = { renew: statement(renew(tables), tables), register: statement(register(tables), tables) };
  }

  /** Undefined if the member's row has been deleted. The next heartbeat makes it again. */
  async heartbeat(query: RunSql, member: Member, lease: number, look: Look): Promise<Membership | undefined> {
    const { id, node, status, types, code } = member;
    const digests = [look.atLeases ? "" : this.membersDigest, this.shardsDigest];
    const values = [id, node, status, lease, ...digests, look.atShards, [...this.offers.keys()]];
    const isRegistered = code === this.registered;
    if (!isRegistered) values.push(JSON.stringify([...types, { code: [...(code ?? [])] }]));
    const [answer] = (await query<Answer>(this.statements[isRegistered ? "renew" : "register"], values)) as [Answer];
    checkOrigin(answer.origin);
    this.registered = answer.isRenewed ? code : null;
    if (!answer.isRenewed) return undefined;
    this.learnMembers(answer);
    this.learnShards(answer, new Set(types));
    return { members: this.members, shards: this.shards, origin: answer.origin };
  }

  private learnMembers({ members, offers, membersDigest }: Answer): void {
    if (members === null) return;
    const known = new Map(this.offers);
    for (const [hash, types] of Object.entries(offers ?? {})) known.set(hash, offerOf(types));
    this.offers = new Map(members.map(({ offer }) => [offer, known.get(offer) as Offer]));
    this.members = members.map(({ offer, ...member }) => ({ ...member, ...(known.get(offer) as Offer) }));
    this.membersDigest = membersDigest;
  }

  private learnShards({ shards, shardsDigest }: Answer, wanted: ReadonlySet<string>): void {
    if (shards === null) return;
    const rows: ShardRow[] = [];
    for (const [type, numbers, places, epochs] of shards.types ?? []) {
      if (!wanted.has(type)) continue;
      for (const [index, shard] of numbers.entries()) {
        const owner = shards.owners?.[(places[index] ?? 0) - 1] ?? null;
        rows.push({ type, shard, owner, epoch: epochs[index] as number });
      }
    }
    this.shards = rows;
    this.shardsDigest = shardsDigest as string;
  }
}

function offerOf(stored: StoredTypes): Offer {
  const code = stored.find((item) => typeof item !== "string")?.code;
  return { types: stored.filter((item) => typeof item === "string"), code: code && new Map(code) };
}
