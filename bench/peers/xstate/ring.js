import { createActor, fromCallback } from "xstate";
import { check, deferred, stopwatch } from "../../meters.js";

// Callback actors are XState's lightest kind that can both receive and send.
const member = fromCallback(({ input: pass, receive }) => {
  receive(({ hops }) => pass({ type: "token", hops: hops + 1 }));
});

// A send runs the receiver on the sender's stack, which a ring of 1,000 overflows. So one hop in 100 is deferred.
function linkTo(next, place) {
  return place % 100 === 0 ? (token) => queueMicrotask(() => next.send(token)) : (token) => next.send(token);
}

export default async function ring({ size, count }) {
  let lapDone;
  const leader = fromCallback(({ receive }) => receive(({ hops }) => lapDone.resolve(hops)));
  const members = [createActor(leader).start()];
  while (members.length < size) {
    members.push(createActor(member, { input: linkTo(members.at(-1), members.length) }).start());
  }
  function lap(hops) {
    lapDone = deferred();
    members.at(-1).send({ type: "token", hops: hops + 1 });
    return lapDone.promise;
  }
  const laps = Math.ceil(count / size);
  await lap(0);

  const elapsed = stopwatch();
  let hops = 0;
  for (let i = 0; i < laps; i++) hops = await lap(hops);
  const ns = elapsed(hops);
  check(hops, laps * size);
  for (const actor of members) actor.stop();
  return ns;
}
