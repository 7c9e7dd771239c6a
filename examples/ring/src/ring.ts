import { type Pid, type Self, type Steps, send, spawnWith } from "beamish";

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

/** The first member. It spawns the others, each linked to its neighbours, and sends the token round. */
export function* leader(self: Self<number>, size: number, laps: number, observer: Observer): Steps {
  // Each member must know the next, so the ring is built backwards.
  const members = new Array<Member>(size).fill(self);
  let next: Member = self;
  for (let place = size - 1; place > 0; place--) {
    next = spawnWith({ link: next }, member, next);
    members[place] = next;
  }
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
