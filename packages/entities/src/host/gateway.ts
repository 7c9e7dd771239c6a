/** The process that other nodes talk to, and that listings go through. It outlasts its host's stop, to serve until the end. */

import { BeamishError } from "@beamish/actors";
import type { Call } from "@beamish/actors/internal";
import { log, preview } from "@beamish/actors/util";
import { type From, reply } from "@beamish/otp";
import { compile, type Instance, Refusal } from "@beamish/otp/internal";
import { Delivery, describeMessage } from "../entity/delivery.ts";
import { describeEntity, shardOf } from "../format/keys.ts";
import { unescapeText } from "../format/text.ts";
import type { Addressed, Answer, Poll, PollAnswer } from "../routing/protocol.ts";
import type { JobListing } from "../store/jobs.ts";
import type { LogPage } from "../store/logs.ts";
import type { EntityRef, OpenStore } from "../store/store.ts";
import type { HostLogs } from "./host-logs.ts";
import type { HostedType } from "./hosted-type.ts";
import type { Ownership } from "./ownership.ts";
import { Publisher } from "./publisher.ts";
import type { Shard } from "./shard.ts";
import type { Wakeups } from "./wakeups.ts";

/** What the gateway needs of its `Entities`. */
export interface GatewayHost {
  readonly types: ReadonlyMap<string, HostedType>;
  readonly ownership: Ownership;
  readonly wakeups: Wakeups;
  readonly logs: HostLogs;
  readonly connection: Promise<OpenStore>;
  readonly opened: OpenStore | undefined;
  announce(entities: readonly EntityRef[]): void;
}

const MOVED: Answer = { outcome: "moved" };

type Gateway = Instance<GatewayHost>;

export interface Listing<Cursor> {
  readonly type: string;
  readonly after: Cursor | null;
  readonly limit: number;
}

export const gatewayCode = compile({
  name: "Entities gateway",
  init: (host: GatewayHost) => host,
  formatState: () => undefined,
  calls: {
    request: serve,
    owners({ state }: Gateway, name: string): unknown {
      const type = state.types.get(name);
      const failure = type === undefined ? "it doesn't serve that type" : type.failure;
      return failure === undefined ? type?.owners : new Refusal(unavailable(failure));
    },
    keys: (gateway: Gateway, { type, after, limit }: Listing<string>) =>
      ask(gateway, (store) => store.keys(type, after, limit)),
    parked: (gateway: Gateway, { type, after, limit }: Listing<number>) =>
      ask(gateway, (store) => store.parked(type, after ?? 0, limit)),
    jobs: (gateway: Gateway, query: JobListing) =>
      ask(gateway, async ({ jobs }) => (jobs.exists ? jobs.list(query) : [])),
    page: readPage,
    poll: takePoll,
    unpark: (gateway: Gateway, { type, id, action }: { type: string; id: number; action: "retry" | "drop" }) =>
      ask(gateway, async (store) => {
        const [key] = await store.unpark(type, [id], action);
        if (key !== undefined && action === "retry") gateway.state.announce([{ type, key }]);
        return key !== undefined;
      }),
    erase: (gateway: Gateway, ref: EntityRef) =>
      ask(
        gateway,
        (store) => erase(gateway.state, store, ref),
        `Erasing ${describeEntity(ref.type, unescapeText(ref.key))} failed`,
      ),
  },
  casts: {
    refresh: ({ state }: Gateway) => state.ownership.refresh(),
    /** Null stands for too many to list. */
    wake({ state }: Gateway, entities: EntityRef[] | null): void {
      if (entities === null) state.wakeups.lookNow();
      for (const { type, key } of entities ?? []) state.wakeups.wake(type, unescapeText(key));
    },
  },
});

function serve(gateway: Gateway, addressed: Addressed): Answer | From<Answer> {
  const call = gateway.message as Call;
  const type = gateway.state.types.get(addressed.type);
  if (type === undefined) return MOVED;
  const index = shardOf(addressed.key);
  const shard = type.shards[index] as Shard;
  const delivery = new Delivery(addressed);
  const enter = (): void => {
    if (type.epochServed(index) === addressed.epoch && !call.withdrawn) {
      delivery.onSettled(() => call.resolve(answerOf(delivery)));
      type.admit(index, delivery);
      call.onRelease(() => call.failed && delivery.fail(call.result as BeamishError));
    } else if (type.failure === undefined) call.resolve(MOVED);
    else {
      type.refresh();
      call.resolve({ outcome: "failure", value: unavailable(type.failure, `${describeMessage(addressed)} failed`) });
    }
  };
  const from = gateway.defer<Answer>();
  // It may have won the shard without having heard yet. Those behind it for that shard wait too, so none overtakes it.
  if (shard.early !== null) shard.early.push(enter);
  else if (addressed.epoch <= (type.owners[index]?.epoch ?? -1) || type.failure !== undefined) enter();
  else {
    const early = [enter];
    shard.early = early;
    gateway.state.ownership.refresh(() => {
      shard.early = null;
      for (const resume of early) resume();
    });
  }
  return from;
}

function readPage(gateway: Gateway): From<LogPage> {
  const { state: host } = gateway;
  const call = gateway.message as Call<LogPage>;
  const from = gateway.defer<LogPage>();
  const read = (): unknown => call.pending && host.logs.readPage(call);
  if (host.opened !== undefined) read();
  else host.connection.then(read, (cause) => call.reject(unavailable(cause)));
  return from;
}

function takePoll(gateway: Gateway, poll: Poll): PollAnswer | From<PollAnswer> {
  const { types, ownership } = gateway.state;
  const shard = types.get(poll.type)?.shards[poll.shard];
  if (!shard?.isHeld || shard.epoch !== poll.epoch) {
    // It may have won the shard without having heard yet.
    if (shard !== undefined && shard.epoch < poll.epoch) ownership.refresh();
    return "moved";
  }
  const call = gateway.message as Call<PollAnswer>;
  const from = gateway.defer<PollAnswer>();
  shard.publisher ??= new Publisher(gateway.process);
  shard.publisher.take(poll, call);
  return from;
}

/** The shard's new epoch keeps its owner from using what it has loaded. Telling it only ends a hung turn sooner. */
async function erase({ ownership }: GatewayHost, store: OpenStore, ref: EntityRef): Promise<boolean> {
  const key = unescapeText(ref.key);
  const wasStored = await store.erase(ref, shardOf(key));
  ownership.refresh();
  ownership.tellOthers();
  if (wasStored) log("info", { entity: ref.type, key }, `${describeEntity(ref.type, key)} has been erased`);
  return wasStored;
}

function answerOf({ hasMoved, fulfilled, failed, result }: Delivery): Answer {
  if (hasMoved) return MOVED;
  return { outcome: fulfilled ? "value" : failed ? "failure" : "refusal", value: result };
}

/** Without holding up the requests behind it. */
function ask(gateway: Gateway, work: (store: OpenStore) => Promise<unknown>, subject?: string): From<unknown> {
  const from = gateway.defer<unknown>();
  gateway.state.connection.then(work).then(
    (result) => reply(from, result),
    (cause) => reply(from, new Refusal(unavailable(cause, subject))),
  );
  return from;
}

function unavailable(cause: unknown, subject = "The request failed"): BeamishError {
  return new BeamishError("unavailable", `${subject}: the store is failing with ${preview(cause)}`, { cause });
}
