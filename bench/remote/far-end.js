// The other thread of counters.js.
import { parentPort, workerData } from "node:worker_threads";

const { way, servers, url } = workerData;

let total = 0;
function handle({ type, id, n }, respond) {
  total += n;
  if (type === "add") respond({ id, total });
}

if (way === "bare port") {
  const respond = (reply) => parentPort.postMessage(reply);
  parentPort.on("message", (request) => handle(request, respond));
} else if (way === "bare nats") {
  const { connect } = await import("@nats-io/transport-node");
  const client = await connect({ servers });
  const respond = (reply) => client.publish("near", JSON.stringify(reply));
  client.subscribe("far", { callback: (_error, message) => handle(message.json(), respond) });
  await client.flush();
} else if (way === "bare notify") {
  const { openNotifier } = await import("./bare-notify.js");
  const { post, listen } = await openNotifier(url, "far", "near");
  listen((request) => handle(request, post));
} else {
  const { nats, postgres, startNode } = await import("beamish/cluster");
  const { Counter } = await import("../workloads/shared.js");
  await Counter.start(undefined, { name: "counter" });
  if (way === "nats") await startNode({ name: "far", transport: nats({ servers }) });
  if (way === "postgres") await startNode({ name: "far", transport: postgres(url) });
}
parentPort.postMessage("ready");
