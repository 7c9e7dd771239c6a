// What each of the other OS processes runs. It lives until its parent lets go of it, or dies.
import { configure, shutdown } from "beamish";
import { expose, nats, startNode } from "beamish/cluster";
import { pino } from "pino";
import { Builder } from "./builder.ts";

const [name = "", servers = "", cluster] = process.argv.slice(2);
configure({ logger: pino({ enabled: false }) });
// A terminal sends Ctrl-C to every process of the group, and the parent has yet to report.
process.on("SIGINT", () => {});
process.on("disconnect", () => void shutdown());

expose(Builder);
const node = await startNode({ name, transport: nats({ servers, cluster }) });
if (process.connected) process.send?.("up");
else await node.stop();
