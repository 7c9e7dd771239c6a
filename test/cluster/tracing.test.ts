import { configure } from "beamish";
import { startThread } from "beamish/cluster";
import { defineServer } from "beamish/otp";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../support/index.ts";
import { inSpan, pathsOf, spanStore, spans } from "../support/tracing.js";
import { execArgv, fixture } from "./support.ts";

freshRuntime();

test("a trace follows calls and casts to another thread, and reaches no other request", async () => {
  configure({ context: [spanStore] });
  onTestFinished(() => configure({ context: [] }));
  await startThread(fixture("traced"), { name: "w", execArgv });
  const server = defineServer({ name: "Traced", init() {} }).at({ node: "w", name: "traced" });
  inSpan("one", () => server.cast("tell"));
  server.cast("tell");
  const unsendable = inSpan("lost", () => server.call("ask", () => {}));
  await Promise.all([
    expect(unsendable).rejects.toMatchObject({ code: "unsendable" }),
    server.call("ask"),
    inSpan("two", () => server.call("ask")),
  ]);
  const all = [...spans(), ...(await server.call("spans"))];
  expect(pathsOf(all)).toEqual(["ask", "lost", "one", "one > tell", "tell", "two", "two > ask"]);
});
