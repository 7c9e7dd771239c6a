// An OS process with OpenTelemetry, which serves orders and one plain server. Its argument is the build to run.
import { pino } from "pino";
import { defineOrder, inSpan, spanStore, spans } from "../support/tracing.js";

const [build] = process.argv.slice(2);
const { configure } = await import(`${build}/actors.js`);
const { nats, nodes, postgres: overPostgres, startNode } = await import(`${build}/cluster.js`);
const { defineServer } = await import(`${build}/otp.js`);

const logs = [];
configure({ logger: pino({ level: "warn" }, { write: (line) => logs.push(JSON.parse(line).msg) }) });

const Echo = defineServer({
  name: "Echo",
  init() {},
  calls: { ask: (_ctx, payload) => inSpan("ask", () => payload) },
  casts: { tell: () => inSpan("tell") },
});
let Order;

const commands = {
  async start({ name, transport, postgres, style = "async", isTraced = true, hasEntities = true }) {
    if (isTraced) configure({ context: [spanStore] });
    if (name !== undefined) {
      const { url, cluster } = transport;
      await startNode({ name, transport: url ? overPostgres(url, { cluster }) : nats(transport) });
      await Echo.start(undefined, { name: "echo" });
    }
    if (!hasEntities) return;
    const entities = await import(`${build}/entities.js`);
    Order = defineOrder(entities, style);
    if (postgres) await entities.Entities.start({ store: entities.postgresStore(postgres), entities: [Order] });
  },
  order: (kind, key, request, payload) => inSpan("request", () => Order.at(key)[kind](request, payload)),
  echo: (node) =>
    inSpan("request", () => {
      const echo = Echo.at({ node, name: "echo" });
      echo.cast("tell");
      return echo.call("ask", "hello");
    }),
  nodes: () => nodes(),
  logs: () => logs,
  spans,
};

process.on("message", async ({ id, command, args }) => {
  try {
    process.send({ id, value: await commands[command](...args) }, () => {});
  } catch ({ name, message, code }) {
    process.send({ id, error: { name, message, code } }, () => {});
  }
});
process.on("disconnect", () => process.exit(1));
