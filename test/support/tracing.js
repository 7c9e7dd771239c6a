// The real OpenTelemetry SDK, and an entity that passes a request on in every way. Plain JavaScript, for OS processes too.
import { context, propagation, ROOT_CONTEXT, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

/** As in the docs. */
export const spanStore = {
  getStore: () => context.active(),
  run: (active, work) => context.with(active, work),
  codec: {
    name: "otel",
    encode(active) {
      const headers = {};
      propagation.inject(active, headers);
      return Object.keys(headers).length > 0 ? JSON.stringify(headers) : undefined;
    },
    decode: (text) => propagation.extract(ROOT_CONTEXT, JSON.parse(text)),
  },
};

export function inSpan(name, work = () => {}) {
  return trace.getTracer("test").startActiveSpan(name, (span) => {
    span.end();
    return work();
  });
}

export const forgetSpans = () => exporter.reset();

export const spans = () =>
  exporter.getFinishedSpans().map((span) => ({
    name: span.name,
    id: span.spanContext().spanId,
    trace: span.spanContext().traceId,
    parent: span.parentSpanContext?.spanId,
  }));

/** Each span as the names from its root down to it, in the order of the alphabet. */
export function pathsOf(all) {
  const pathOf = ({ name, parent, trace }) =>
    parent === undefined ? name : `${pathOf(all.find((one) => one.id === parent && one.trace === trace))} > ${name}`;
  return all.map(pathOf).sort();
}

/** Each handler waits first, so that its span shows the context that it has after a wait. */
const STYLES = {
  async: (name, work) => async (ctx, payload) => {
    await ctx.self.sleep(1);
    return inSpan(name, () => work?.(ctx, payload));
  },
  generator: (name, work) =>
    function* (ctx, payload) {
      yield* ctx.self.sleep(1);
      return inSpan(name, () => work?.(ctx, payload));
    },
};

export function defineOrder({ defineEntity, defineJob }, style) {
  const step = STYLES[style];
  const Order = defineEntity({
    name: "Order",
    init: () => ({ lines: Array.from({ length: 100 }, (_, line) => ({ line, text: "a line of text" })) }),
    calls: {
      place: step("place", (ctx, to) => ctx.cast(Order.at(to), "reserve")),
      later: step("later", (ctx, ms) => ctx.setTimer("later", ms, "note")),
    },
    casts: {
      note: step("note"),
      reserve: step("reserve", (ctx) => ctx.setTimer("pay", 5, "pay")),
      pay: step("pay", (ctx) => [ctx.startJob("charge"), ctx.startJob("mail")]),
    },
    // The first release with entities has no jobs.
    ...(defineJob && {
      jobs: {
        charge: defineJob({
          retry: { min: 5, max: 5 },
          run: step("charge", (job) => {
            if (job.attempt === 1) throw new Error("try again");
          }),
        }),
        mail: defineJob({ run: step("mail", (job) => job.fail("no address")) }),
      },
      done: { charge: step("done") },
      failed: { mail: step("failed") },
    }),
  });
  return Order;
}

/** The spans of one `place`, in a span called `request`. */
export const PLACED = [
  "request",
  "request > place",
  "request > place > reserve",
  "request > place > reserve > pay",
  ...["charge", "charge", "done", "failed", "mail"].map((name) => `request > place > reserve > pay > ${name}`),
];
