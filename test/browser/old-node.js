// A node and nothing more, which any release can run. Its argument is the build.
import { pino } from "pino";
import { serveCommands } from "../durability/commands.js";

const { configure } = await import(`${process.argv[2]}/actors.js`);
const { nats, nodes, startNode } = await import(`${process.argv[2]}/cluster.js`);

configure({ logger: pino({ enabled: false }) });
serveCommands({
  start: async ({ name, servers }) => void (await startNode({ name, transport: nats({ servers }) })),
  nodes,
});
