// Run twice at once: each node calls the other, and leaves once the other has had its answer too.
import { setTimeout } from "node:timers/promises";
import { nats, nodeName, startNode } from "beamish/cluster";
import { defineServer } from "beamish/otp";

async function main([servers, cluster, name, other]) {
  let markCalled;
  const called = new Promise((resolve) => {
    markCalled = resolve;
  });
  const Greeter = defineServer({
    name: "Greeter",
    init: () => {},
    calls: { name: nodeName },
    casts: { done: markCalled },
  });
  await Greeter.start(undefined, { name: "greeter" });
  const node = await startNode({ name, transport: nats({ servers, cluster }) });

  const greeter = Greeter.at({ node: other, name: "greeter" });
  let answer;
  for (let tries = 0; tries < 100 && answer === undefined; tries++) {
    answer = await greeter.call("name", undefined, { timeout: 500 }).catch(() => setTimeout(100));
  }
  greeter.cast("done");
  await called;
  await node.stop();
  console.log(JSON.stringify(answer));
}

main(process.argv.slice(2));
