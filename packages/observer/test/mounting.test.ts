import { once } from "node:events";
import { createServer } from "node:http";
import { Observer } from "beamish/observer";
import { expect, onTestFinished, test } from "vitest";
import { freshRuntime } from "../../../test/support/index.ts";
import { pageOf } from "./support.ts";

freshRuntime();
const TOKEN = "a-token-of-sixteen";

async function statusesOf(options) {
  const { fetch } = await Observer.start({ listen: false, allowedHosts: ["ops.example"], ...options });
  return async (url: string, headers = {}, method = "GET") =>
    (await fetch(new Request(url, { method, headers }))).status;
}

test("it is served at any one path of a server of the user's, by name and across restarts", async () => {
  const server = createServer(Observer.at("observer").handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/api/observer`;
  expect((await fetch(url)).status).toBe(503);
  const observer = await Observer.start({ listen: false, token: false }, { name: "observer" });
  expect((await fetch(url)).headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  expect(await pageOf(fetch, url).troubles()).toEqual([]);
  expect(() => observer.url).toThrow("listen: false");
  await observer.stop();
  expect((await fetch(url)).status).toBe(503);
});

test("with no token, it answers only its own page, under a name that is allowed", async () => {
  const statusOf = await statusesOf({ token: false });
  const [url, own] = ["https://ops.example/observer?ask=stop-trace", { "beamish-observer": "page" }];
  expect(await statusOf("https://ops.example/observer")).toBe(200);
  expect(await statusOf(url, { ...own, origin: "https://ops.example" }, "POST")).toBe(200);
  // A form, an image and a link can send no header.
  expect([await statusOf(url, {}, "POST"), await statusOf("https://ops.example/?ask=overview")]).toEqual([403, 403]);
  for (const origin of ["null", "https://other.example", "https://ops.example:8443", "https://blog.ops.example"])
    expect(await statusOf(url, { ...own, origin, "sec-fetch-site": "same-site" }, "POST")).toBe(403);
  expect(await statusOf(url.replace("ops", "other"), own, "POST")).toBe(403);

  const proxied = (origin) =>
    statusOf("http://localhost:3000/?ask=samples", { ...own, origin, "sec-fetch-site": "same-origin" });
  expect([await proxied("https://ops.example"), await proxied("https://other.example")]).toEqual([200, 403]);
});

test("unless it is turned off, the token is still needed, and leaves Authorization to the login", async () => {
  const url = "https://ops.example/observer";
  const [unset, statusOf] = [await statusesOf({}), await statusesOf({ token: TOKEN })];
  expect([await unset(url), await statusOf(url), await statusOf(`${url}?token=${TOKEN}`)]).toEqual([401, 401, 200]);
  const withHeader = (token) =>
    statusOf(`${url}?ask=samples`, { authorization: "Basic YWRhOg==", "beamish-observer": token });
  expect([await withHeader("page"), await withHeader(TOKEN)]).toEqual([401, 200]);
});

test.each([{ token: false }, { listen: false, port: 80 }, { listen: "no" }, { allowActions: 1 }])(
  "the options %j are refused",
  (options) => expect(Observer.start(options as never)).rejects.toMatchObject({ code: "invalid_argument" }),
);
