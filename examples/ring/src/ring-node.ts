// What each of the other OS processes runs. It lives until its parent lets go of it, or dies.
import { configure, shutdown } from "beamish";
import { expose, startNode } from "beamish/cluster";
import { pino } from "pino";
import { Builder } from "./builder.ts";
import { type Network, transportOver } from "./network.ts";

const [name, ...network] = process.argv.slice(2) as [string, ...Network];
configure({ logger: pino({ enabled: false }) });
// A terminal sends Ctrl-C to every process of the group, and the parent has yet to report.
process.on("SIGINT", () => {});
process.on("disconnect", () => void shutdown());

expose(Builder);
const node = await startNode({ name, transport: transportOver(network) });
if (process.connected) process.send?.("up");
else await node.stop();
