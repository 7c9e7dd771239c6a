import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  appWithRecipe,
  bin,
  type Command,
  expectHotReloading,
  page,
  project,
  run,
  type Server,
  serve,
  type Visit,
} from "./support.ts";

const next: Command = [process.execPath, bin("next")];
const WARNING = "Beamish is loaded twice";
const configLine = /^export default \{ (serverExternalPackages.+) \};$/m.exec(page)?.[1] as string;

function createApp(line: string): string {
  const app = appWithRecipe("next");
  // None of this is for Beamish: it keeps Next.js from asking the internet for updates, and finds the shared install.
  const base = `agentRules: false, experimental: { agentUpgrade: false }, turbopack: { root: ${JSON.stringify(project)} }`;
  writeFileSync(join(app, "next.config.mjs"), `export default { ${base}, ${line} };`);
  return app;
}

async function start(app: string, mode: string): Promise<Server> {
  if (mode === "build") {
    const { stdout, stderr } = await run([...next, "build"], app);
    expect(stdout + stderr).not.toMatch(/Turbopack build encountered/);
  }
  return serve([...next, mode === "build" ? "start" : "dev", "--hostname", "127.0.0.1", "--port", "0"], app);
}

async function visitPage(server: Server): Promise<Visit> {
  const html = await server.get("/");
  return JSON.parse(decodeURIComponent(/<output>(.*?)<\/output>/.exec(html)?.[1] ?? ""));
}

async function visitRoute(server: Server): Promise<Visit> {
  return JSON.parse(await server.get("/count"));
}

describe("with the line of config", () => {
  test("next dev swaps the code and keeps the state, for pages and routes alike", async () => {
    const app = createApp(configLine);
    const server = await start(app, "dev");
    await expectHotReloading(app, [() => visitPage(server), () => visitRoute(server)]);
    expect(await server.get("/checks")).toBe('"passed"');
    expect(server.output()).not.toContain(WARNING);
  });

  test("next build gives pages and routes one runtime", async () => {
    const server = await start(createApp(configLine), "build");
    const { pid } = await visitPage(server);
    expect(await visitRoute(server)).toEqual({ text: "Visit 2", pid, processes: 1 });
    expect(await visitPage(server)).toEqual({ text: "Visit 3", pid, processes: 1 });
    expect(await server.get("/checks")).toBe('"passed"');
    expect(server.output()).not.toContain(WARNING);
  });
});

test.each(["dev", "build"])(
  "without the line, next %s warns of its second runtime, and names the line",
  async (mode) => {
    const app = createApp("");
    copyFileSync(join(app, "plain-counter.ts"), join(app, "counter.ts"));
    const server = await start(app, mode);
    expect(await visitPage(server)).toMatchObject({ text: "Visit 1" });
    expect(await visitRoute(server)).toMatchObject({ processes: 1 });
    await expect.poll(server.output).toContain(WARNING);
    expect(server.output()).toContain(configLine);
  },
);
