// A node and nothing more, which any release can run. Its argument is the build.
import { serveCommands } from "../durability/commands.js";

const { nats, nodes, startNode } = await import(`${process.argv[2]}/cluster.js`);

serveCommands({
  start: async ({ name, servers }) => void (await startNode({ name, transport: nats({ servers }) })),
  nodes,
});
