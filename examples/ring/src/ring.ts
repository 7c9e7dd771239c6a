import { type Op, type Pid, type Self, type Steps, send, spawnWith } from "beamish";

/** The token is a number: how many hops it has made. */
export type Member = Pid<number>;

/** Hears how the ring is getting on. */
export interface Observer {
  built(members: Member[]): void;
  lapped(hops: number): void;
  finished(): void;
}

function* member(self: Self<number>, next: Member): Steps {
  while (true) {
    const hops = yield* self.receive();
    send(next, hops + 1);
  }
}

/** Spawns members that lead to `next`, each linked to the one after it. Each must know that one, so it goes backwards. */
export function arc(size: number, next: Member): Member[] {
  const members = new Array<Member>(size);
  for (let place = size - 1; place >= 0; place--) {
    const after = members[place + 1] ?? next;
    members[place] = spawnWith({ link: after }, member, after);
  }
  return members;
}

/** As `arc`, on another node. */
export type ArcBuilder = (size: number, next: Member) => Op<Member[]>;

/** The first member. It has the others spawned, in equal arcs here and on any other nodes, and sends the token round. */
export function* leader(
  self: Self<number>,
  size: number,
  laps: number,
  observer: Observer,
  elsewhere: ArcBuilder[] = [],
): Steps {
  const share = Math.floor(size / (elsewhere.length + 1));
  let members: Member[] = [];
  for (const build of elsewhere.toReversed()) members = (yield* build(share, members[0] ?? self)).concat(members);
  members = [self as Member].concat(arc(size - 1 - members.length, members[0] ?? self), members);
  const next = members[1] ?? self;
  self.link(next);

  yield* self.pause(); // Every member starts, and waits for the token.
  observer.built(members);

  let hops = 0;
  for (let lap = 0; lap < laps; lap++) {
    send(next, hops + 1);
    hops = yield* self.receive();
    observer.lapped(hops);
  }
  if (hops !== size * laps) throw new Error(`The token made ${hops} hops, not ${size * laps}`);
  observer.finished();

  // The ring stands until one member exits. The links then take down the rest.
  yield* member(self, next);
}
