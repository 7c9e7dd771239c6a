import type { Op, Pid } from "beamish";
import {
  type Definition,
  defineMachine,
  defineServer,
  type HandleOf,
  type ServerHandle,
  type Supervisor,
  type SupervisorHandle,
} from "beamish/otp";
import { expectTypeOf } from "vitest";

// One server's handle is not another's

const User = defineServer({
  name: "User",
  init: () => ({ name: "Ada" }),
  calls: { get: (ctx, _key: string) => ctx.state.name },
  casts: { rename: (ctx, name: string) => void Object.assign(ctx.state, { name }) },
});
const Db = defineServer({ name: "Db", init() {}, calls: { query: (_ctx, sql: string) => [sql] } });
const Empty = defineServer({ name: "Empty", init() {} });

const calls = { get: (_ctx: unknown, key: string) => key };
const casts = { rename(_ctx: unknown, _name: string) {} };
const like = <Calls, Casts>(calls: Calls, casts: Casts) =>
  ({}) as ServerHandle<typeof calls, typeof casts, Pid<unknown>>;

let user: Awaited<ReturnType<typeof User.start>> = await User.start();
user = like(calls, casts);
user = like({ ...calls, more: () => 1 }, casts);
user = like({ get: async (_ctx: unknown, _key: string | number) => "Ada" as const }, casts);
// @ts-expect-error other requests
user = await Db.start();
// @ts-expect-error no requests
user = await Empty.start();
// @ts-expect-error another payload
user = like({ get: (_ctx: unknown, _key: number) => "" }, casts);
// @ts-expect-error a narrower payload
user = like({ get: (_ctx: unknown, _key: "name") => "" }, casts);
// @ts-expect-error another reply
user = like({ get: (_ctx: unknown, _key: string) => 1 }, casts);
// @ts-expect-error a wider reply
user = like({ get: (_ctx: unknown, key: string) => key || undefined }, casts);
// @ts-expect-error another payload for a cast
user = like(calls, { rename(_ctx: unknown, _name: number) {} });
// @ts-expect-error a call where a cast is needed
user = like({ ...calls, ...casts }, {});

// Handlers that are written as methods, whose parameters the compiler would otherwise compare loosely.
const Wide = defineServer({
  name: "Wide",
  init() {},
  calls: {
    get(_ctx, key: string) {
      return key.length;
    },
  },
});
const Narrow = defineServer({
  name: "Narrow",
  init() {},
  calls: {
    get(_ctx, key: "a") {
      return key.length;
    },
  },
});
const Counting = defineServer({ name: "Counting", init: () => 0, calls: { get: (ctx, _key: string) => ctx.state } });
export const narrow: HandleOf<typeof Narrow> = Wide.at("wide");
export const otherState: HandleOf<typeof Wide> = Counting.at("counting");
// @ts-expect-error it takes only some strings
export const wide: HandleOf<typeof Wide> = Narrow.at("narrow");

// A released way to say "any server" still takes any.
const anyServer: ServerHandle<unknown, unknown> = user;
anyServer.stop();
// biome-ignore-start lint/suspicious/noExplicitAny: so do these
export const loose: ServerHandle<any, any> = user;
export const fromLoose: typeof user = user as ServerHandle<any, any, any>;
export const definitions: Definition<any, any, any>[] = [User, Db, Empty];
export function forward<A, B>(handle: ServerHandle<A, B>, request: keyof A & string, ...args: any) {
  const widened: ServerHandle<unknown, unknown> = handle;
  return [widened, handle.call(request, ...args)];
}
// biome-ignore-end lint/suspicious/noExplicitAny: see above
export const request: Parameters<typeof user.call>[0] = "get";

const Door = defineMachine({
  name: "Door",
  init: () => ({ state: "shut", data: 0 }),
  states: { shut: { calls: { open: (_ctx, code: string) => code.length } } },
});
const Safe = defineMachine({
  name: "Safe",
  init: () => ({ state: "shut", data: 0 }),
  states: { shut: { calls: { open: (_ctx, code: number) => code } } },
});
let door: HandleOf<typeof Door> = await Door.start();
door = Door.at("door");
// @ts-expect-error a machine with another payload
door = await Safe.start();
// @ts-expect-error a server
door = user;
expectTypeOf(door.call("open", "1234")).toEqualTypeOf<Op<number>>();
expectTypeOf<HandleOf<typeof Supervisor>>().toEqualTypeOf<SupervisorHandle<Pid | undefined>>();
// @ts-expect-error neither a definition nor a protocol
export type Wrong = HandleOf<string>;

// Servers that hold each other's handles

interface RoomProtocol {
  calls: { join(user: HandleOf<MemberProtocol>): number; members(): HandleOf<MemberProtocol>[] };
  casts: { say(text: string): void };
}
interface MemberProtocol {
  calls: { room(): HandleOf<RoomProtocol> };
  casts: { hear(text: string): void };
}

const Room = defineServer({
  name: "Room",
  init: () => ({ members: [] as HandleOf<MemberProtocol>[] }),
  calls: {
    join: (ctx, member: HandleOf<MemberProtocol>) => ctx.state.members.push(member),
    members: (ctx) => ctx.state.members,
  },
  casts: {
    say(ctx, text: string) {
      for (const member of ctx.state.members) member.cast("hear", text);
    },
  },
});

const Member = defineServer({
  name: "Member",
  init: (room: HandleOf<RoomProtocol>) => ({ room, heard: [] as string[] }),
  calls: {
    room: (ctx) => ctx.state.room,
    async enter(ctx) {
      expectTypeOf(await ctx.state.room.call("join", Member.at(ctx.self))).toEqualTypeOf<number>();
    },
  },
  casts: { hear: (ctx, text: string) => void ctx.state.heard.push(text) },
});

const room = await Room.start();
const member = await Member.start(room);
await room.call("join", member);
expectTypeOf(Room).not.toBeAny();
expectTypeOf(Member).not.toBeAny();
expectTypeOf((await member.call("room")).call("join", member)).toEqualTypeOf<Op<number>>();
// @ts-expect-error a room is no member
room.call("join", room);
// @ts-expect-error a member is no room
Member.start(member);
// @ts-expect-error the protocol has no such request
(await member.call("room")).call("leave");
// @ts-expect-error a wrong payload, through a protocol
(await member.call("room")).cast("say", 1);

interface OnlyListens {
  casts: { hear(text: string): void };
}
const listener: HandleOf<OnlyListens> = member;
// @ts-expect-error it declares no calls
listener.call("room");

// A generic server

interface CacheProtocol<V> {
  calls: { get(key: string): V | undefined };
  casts: { set(entry: [string, V]): void };
}

function defineCache<V>() {
  return defineServer({
    name: "Cache",
    init: () => new Map<string, V>(),
    calls: { get: (ctx, key: string) => ctx.state.get(key) },
    casts: { set: (ctx, [key, value]: [string, V]) => void ctx.state.set(key, value) },
  });
}

async function getOr<V>(cache: HandleOf<CacheProtocol<V>>, key: string, fallback: V): Promise<V> {
  cache.cast("set", ["fallback", fallback]);
  const value: V | undefined = await cache.call("get", key);
  return value ?? fallback;
}

const dates = await defineCache<Date>().start();
expectTypeOf(dates.call("get", "now")).toEqualTypeOf<Op<Date | undefined>>();
expectTypeOf(getOr(dates, "now", new Date())).toEqualTypeOf<Promise<Date>>();
// @ts-expect-error a cache of other values
getOr<number>(dates, "now", 1);

// While `V` is unknown it might be a promise, so generic code says once that it isn't.
export async function startCache<V>(): Promise<HandleOf<CacheProtocol<V>>> {
  return (await defineCache<V>().start()) as HandleOf<CacheProtocol<V>>;
}
