/** The codec refuses a value or keeps it, and never strips it in silence. */

import { once } from "node:events";
import { createServer, get } from "node:http";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { decode, encode } from "./support.ts";

const copy = <T>(value: T) => decode(encode(value)) as T;
const extra = <T extends object>(value: T) => Object.assign(value, { total: 2 });
const holed = [1, 2, 3];
delete holed[1];

test.each(
  [
    [extra([1]), 'the extra field "total" on an array'],
    [extra(holed), 'the extra field "total" on an array'],
    [/a/.exec("a"), 'the extra field "index" on an array'],
    [extra(new Map()), 'the extra field "total" on a Map'],
    [extra(new Set()), 'the extra field "total" on a Set'],
    [extra(new Date()), 'the extra field "total" on a Date'],
    [extra(/a/), 'the extra field "total" on a RegExp'],
    [extra(Buffer.from("a")), 'the extra field "total" on a Buffer'],
    [extra(Float64Array.of(Number.NaN)), 'the extra field "total" on a Float64Array'],
    [extra(new DataView(new ArrayBuffer(1))), 'the extra field "total" on a DataView'],
    [new (class Cache extends Map {})(), "an instance of Cache"],
    [new (class Tags extends Set {})(), "an instance of Tags"],
    [new (class Rows extends Array {})(), "an instance of Rows"],
    [new (class Day extends Date {})(), "an instance of Day"],
    [new (class Hash extends Uint8Array {})(), "an instance of Hash"],
    [new SharedArrayBuffer(4), "an instance of SharedArrayBuffer"],
    [new Int32Array(new SharedArrayBuffer(4)), "a view on shared memory (Int32Array), at .value"],
    [new DataView(new SharedArrayBuffer(4)), "a view on shared memory (DataView)"],
    [Buffer.from(new SharedArrayBuffer(4)), "a view on shared memory (Buffer)"],
    [{ [Symbol("id")]: 1 }, "the symbol Symbol(id) as a key"],
    [Object.assign([], { [Symbol("id")]: 1 }), "the extra field Symbol(id)"],
  ].map(([value, text]) => ({ value: { value }, text })),
)("$text is refused", ({ value, text }) => {
  const message = expect.stringContaining(text as string);
  expect(() => encode(value)).toThrow(expect.objectContaining({ code: "unsendable", message }));
});

test("of a collection in an error's field, the items that can travel do", () => {
  const hooks = new Map<string, unknown>([["tries", 3]]).set("retry", function retry() {});
  const { byName, all } = copy(Object.assign(new Error(), { byName: hooks, all: new Set(hooks.values()) }));
  expect([Object.fromEntries(byName), [...all]]).toEqual([
    { tries: 3, retry: "[Function: retry]" },
    [3, "[Function: retry]"],
  ]);
});

test("an error arrives although it has a view on shared memory, which goes as text", () => {
  const counts = new Int32Array(new SharedArrayBuffer(4));
  expect(copy(Object.assign(new Error(), { counts })).counts).toEqual(expect.stringContaining("Int32Array"));
});

test("in an error's field, a collection's extra fields and a class's getters are kept", () => {
  class Reply {
    #status = 404;
    get status() {
      return this.#status;
    }
  }
  const cache = extra(new (class Cache extends Map {})([["a", 1]]));
  const arrived = copy(Object.assign(new Error(), { rows: extra(["row"]), cache, response: new Reply() }));
  expect({ ...arrived }).toEqual({
    rows: { 0: "row", length: 1, total: 2 },
    cache: { items: new Map([["a", 1]]), total: 2 },
    response: { status: 404 },
  });
});

describe("an HTTP client's error keeps its response", () => {
  const server = createServer((_request, response) => response.writeHead(429, { "retry-after": "7" }).end("slow down"));
  const url = () => `http://127.0.0.1:${server.address().port}/`;
  beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
  afterAll(() => void server.close().closeAllConnections());

  async function exchange() {
    const request = get(url());
    const [response] = await once(request, "response");
    return { request, response };
  }

  test("as axios has it", async () => {
    class AxiosHeaders {
      "retry-after" = "7";
      toJSON() {
        return { ...this };
      }
    }
    const { request } = await exchange();
    const config = { url: url(), transformRequest: [() => {}], validateStatus() {} };
    const response = { status: 429, headers: new AxiosHeaders(), data: { why: ["slow down"] }, config, request };
    const error = Object.assign(new Error("Request failed"), { code: "ERR_BAD_REQUEST", config, request, response });
    expect(copy(error)).toMatchObject({
      code: "ERR_BAD_REQUEST",
      config: { url: url() },
      response: { status: 429, headers: { "retry-after": "7" }, data: { why: ["slow down"] } },
    });
    expect(encode(error).length).toBeLessThan(10_000);
  });

  test("as got has it", async () => {
    const { request, response } = await exchange();
    const error = Object.defineProperties(new Error("Response code 429"), {
      request: { value: request },
      response: { value: Object.assign(response, { body: "slow down", request }) },
    });
    expect(copy(error).response).toMatchObject({ statusCode: 429, headers: { "retry-after": "7" }, body: "slow down" });
    expect(Object.keys(copy(error))).toEqual([]);
  });

  test("as fetch gives it, whose body is left for the sender to read", async () => {
    const response = await fetch(url());
    expect(copy(Object.assign(new Error("Not ok"), { response })).response).toMatchObject({
      status: 429,
      ok: false,
      url: url(),
      headers: { "retry-after": "7" },
    });
    expect(await response.text()).toBe("slow down");
  });
});
