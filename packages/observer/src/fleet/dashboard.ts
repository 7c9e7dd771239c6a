/** Answers the page: about the whole cluster from the roll, and otherwise by passing the question to the right node. */

import { hostname } from "node:os";
import { preview } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import {
  type Answer,
  type EntityDetail,
  type FoundKeys,
  type NodeStatus,
  nodeNamed,
  type Overview,
  type Permissions,
  type Place,
  type StoredDetail,
  type Trouble,
} from "../protocol.ts";
import type { Agent } from "../views/agent.ts";
import { sourcesOf } from "../views/entities.ts";
import { type Answered, type Question, Refused, UNAVAILABLE } from "../views/question.ts";
import type { Report } from "../views/report.ts";
import { within } from "../watch/polls.ts";
import { clip } from "../watch/text.ts";
import { backlogOf, typesIn } from "./entities.ts";
import { callRoll, type Entry, pathOf, readersIn } from "./roll.ts";
import { cutToSize, troublesIn } from "./troubles.ts";

/** With the store's part, an entity's page still comes within the page's patience. */
const OWNER_MS = 700;

/** The cluster at one moment. */
interface Scene {
  readonly roll: readonly Entry[];
  readonly nodes: readonly NodeStatus[];
  readonly readers: ReadonlyMap<string, Entry>;
  readonly troubles: readonly Trouble[];
  readonly isPartial: boolean;
}

export class Dashboard {
  private readonly agent: Agent;
  private readonly permissions: Permissions;
  /** By a node's key, the types whose store it is to survey, so that only one node does that for each. */
  private surveys = new Map<string, string[]>();

  constructor(agent: Agent, permissions: Permissions) {
    this.agent = agent;
    this.permissions = permissions;
  }

  async view(name: string, query: URLSearchParams): Promise<Answer<unknown>> {
    const scene = this.look();
    const node = otherNodes(this.agent.runtime);
    const about = {
      ...this.permissions,
      title: clip(node?.name ?? `${hostname()}, pid ${process.pid}`),
      hasNodes: node !== null,
      hasEntities: scene.readers.size > 0,
      nodes: scene.nodes,
      time: Date.now(),
    };
    try {
      const { data = null, isPartial } = await this.dataOf(scene, name, query);
      return { about, data, isPartial };
    } catch (error) {
      if (!(error instanceof Refused) || error.status < 500) throw error;
      return { about, data: null, isPartial: false, failure: error.message };
    }
  }

  /** Gives what to tell the reader, if anything. */
  async act(name: string, query: URLSearchParams): Promise<unknown> {
    let node = query.get("node");
    if (name === "retry-parked" || name === "drop-parked") node = this.readerFor(await this.lookFully(), query);
    if (name === "cancel-job") node = await this.ownerFor(await this.lookFully(), query);
    const { data } = await this.ask("action", node, name, query);
    this.agent.wake().polls.expire();
    return data;
  }

  private get name(): string {
    return otherNodes(this.agent.runtime)?.name ?? "";
  }

  /** A page that was paused may act when nothing is known of the other nodes any more. */
  private async lookFully(): Promise<Scene> {
    const scene = this.look();
    if (!scene.roll.some(({ status }) => status === "asked")) return scene;
    await within(OWNER_MS, Promise.all(this.agent.wake().polls.asking("report ")), () => []);
    return this.look();
  }

  private look(): Scene {
    const { agent, permissions } = this;
    const session = agent.wake();
    const own = agent.report(permissions.showStates, [...sourcesOf(session).keys()]);
    const roll = callRoll(this.name, own, session.polls, async (key) => {
      const query = new URLSearchParams(this.surveys.get(key)?.map((type): [string, string] => ["survey", type]));
      return (await this.ask<Report>("view", key, "report", query)).data as Report;
    });
    const readers = readersIn(roll);
    this.surveys = new Map();
    for (const [type, { key }] of readers) this.surveys.set(key, [...(this.surveys.get(key) ?? []), type]);
    const statuses = roll.map(({ key, name, parent, keeper, status, report }) => ({
      ...{ key, name, parent, keeper, status, troubles: 0 },
      ...(report && {
        hasObserver: report.permissions !== null,
        debug: report.debug,
        recentCrashes: report.recentCrashes,
      }),
    }));
    const troubles = troublesIn(roll, statuses);
    const countFor = (key: string): number =>
      troubles.filter(
        ({ nodes, isPast, victims }) => !isPast && (nodes.includes(key) || victims?.some(({ node }) => node === key)),
      ).length;
    const isUnsurveyed = ([type, reader]: [string, Entry]): boolean =>
      backlogOf(reader, type) === undefined && !reader.report?.troubles.some(({ kind }) => kind === "store down");
    return {
      roll,
      nodes: statuses.map((status) => ({ ...status, troubles: countFor(status.key) })),
      readers,
      troubles,
      isPartial:
        roll.some(({ status, report }) => status === "asked" || report?.isPartial) || [...readers].some(isUnsurveyed),
    };
  }

  private async dataOf(scene: Scene, name: string, query: URLSearchParams): Promise<Answered> {
    const { roll, isPartial } = scene;
    switch (name) {
      case "overview": {
        const { ofNote } = (roll[0] as Entry).report as Report;
        return {
          data: { ...ofNote, ...cutToSize(scene.troubles, query.get("whole") === "true") } satisfies Overview,
          isPartial,
        };
      }
      case "entities":
        return { data: typesIn(roll), isPartial };
      case "keys":
        return { data: await this.keys(scene, query.get("search") ?? ""), isPartial };
      case "entity":
      case "parked":
      case "jobs":
        if (!scene.readers.has(query.get("type") ?? "") && isPartial) return { data: undefined, isPartial };
        if (name === "entity") return { data: await this.entity(scene, query), isPartial };
        return this.ask("view", this.readerFor(scene, query), name, query);
      default:
        return this.ask("view", query.get("node"), name, query);
    }
  }

  /** A search may also be written as an entity's label is: `Cart "ada"`. */
  private async keys({ readers }: Scene, search: string): Promise<FoundKeys[]> {
    const [, named = "", key = ""] = /^(\S+) "(.*?)"?$/s.exec(search) ?? [];
    const [types, prefix] = readers.has(named) ? [[named], key] : [[...readers.keys()], search];
    const asked = [...new Set(types.map((type) => readers.get(type) as Entry))].map(async (reader) => {
      const query = new URLSearchParams({ prefix });
      for (const type of types) if (readers.get(type) === reader) query.append("type", type);
      return (await this.ask<FoundKeys[]>("view", reader.key, "keys", query)).data ?? [];
    });
    return (await Promise.all(asked)).flat();
  }

  /** What is stored needs no owner, so a key can be looked into while that is silent. */
  private async entity(scene: Scene, query: URLSearchParams): Promise<EntityDetail> {
    const reader = this.readerFor(scene, query);
    const stored = (await this.ask<StoredDetail>("view", reader, "entity", query)).data as StoredDetail;
    const detail = { ...stored, reader, ownerKey: undefined as string | undefined, ownerFailure: undefined };
    try {
      detail.ownerKey = ownerOf(scene, reader, stored.place);
      if (detail.ownerKey === reader) return detail;
      const { data } = await within(OWNER_MS, this.ask<Place>("view", detail.ownerKey, "place", query), () => {
        throw new Refused(UNAVAILABLE, "Its owner isn't answering.");
      });
      return { ...detail, place: data as Place };
    } catch (error) {
      if (error instanceof Refused) return { ...detail, ownerFailure: error.message };
      throw error;
    }
  }

  private readerFor({ readers }: Scene, query: URLSearchParams): string {
    const reader = readers.get(query.get("type") ?? "");
    if (reader !== undefined) return reader.key;
    throw new Refused(UNAVAILABLE, `No node that answers serves ${preview(query.get("type"))}.`);
  }

  private async ownerFor(scene: Scene, query: URLSearchParams): Promise<string> {
    const reader = this.readerFor(scene, query);
    return ownerOf(scene, reader, (await this.ask<Place>("view", reader, "place", query)).data as Place);
  }

  /** A key may begin with this node's own name, so that it means the same whichever replica a balancer has chosen. */
  private async ask<Data>(
    kind: Question["kind"],
    key: string | null,
    name: string,
    query: URLSearchParams,
  ): Promise<Answered<Data>> {
    const path = key ? pathOf(key) : [];
    const route = path[0] === this.name ? path.slice(1) : path;
    const { permissions } = this;
    const reply = await this.agent.answer({
      kind,
      name,
      query: String(query),
      route,
      permissions,
      from: this.name || undefined,
    });
    if ("status" in reply) throw new Refused(reply.status, reply.message);
    return reply as Answered<Data>;
  }
}

function ownerOf({ nodes }: Scene, reader: string, { isHere, owner }: Place): string {
  if (isHere) return reader;
  const node = owner === undefined ? undefined : nodeNamed(nodes, reader, owner);
  if (node !== undefined) return node.key;
  throw new Refused(UNAVAILABLE, owner === undefined ? "It has no owner just now." : "Its owner is out of reach.");
}
