import { expect, test } from "vitest";
import { appWithRecipe, expectHotReloading, serve } from "./support.ts";

test.each(["ssrLoadModule", "runner"])("Vite's %s swaps the code and keeps the state", async (loader) => {
  const app = appWithRecipe("vite");
  const server = await serve([process.execPath, "server.mjs", loader], app);
  await expectHotReloading(app, [async () => JSON.parse(await server.get("/"))]);
  expect(await server.get("/checks")).toBe('"passed"');
});
