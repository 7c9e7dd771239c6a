// The least that a ring of generators can cost: one slot for mail and one for the next to run, with no mailbox, links, exits,
// fairness or checks. It shows how much of a hop is V8's, and so what any library built on generators could reach.
import { check, stopwatch } from "../meters.js";

const SUSPENDED = { done: false, value: undefined };
let runnable = null;

class Member {
  generator = null;
  mail = -1;

  [Symbol.iterator]() {
    return this;
  }

  next() {
    const value = this.mail;
    if (value === -1) return SUSPENDED;
    this.mail = -1;
    return { done: true, value };
  }
}

function* pass(self, next, last) {
  while (true) {
    const hops = yield* self;
    if (hops === last) return;
    next.mail = hops + 1;
    runnable = next;
  }
}

export async function bareRing({ size, count }) {
  const hops = Math.ceil(count / size) * size;
  const members = Array.from({ length: size }, () => new Member());
  for (const [place, member] of members.entries()) {
    member.generator = pass(member, members[(place + 1) % size], hops);
    member.generator.next();
  }
  const elapsed = stopwatch();
  let turns = 0;
  members[0].mail = 0;
  for (runnable = members[0]; runnable !== null; turns++) {
    const { generator } = runnable;
    runnable = null;
    generator.next();
  }
  const ns = elapsed(hops);
  check(turns, hops + 1);
  return ns;
}
