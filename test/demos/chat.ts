import { get } from "node:http";
import { onTestFinished } from "vitest";
import { start } from "./beamish.ts";

/** Starts `beamish chat`, and waits until it is serving. */
export async function startChat(...args: string[]) {
  const demo = start("chat", "--json", ...args);
  let stderr = "";
  demo.child.stderr.on("data", (text) => (stderr += text));
  onTestFinished(async () => {
    demo.child.kill();
    await demo.done;
  });
  await demo.shows(/Chat at \S+\n/);
  const url = /Chat at (\S+)/.exec(stderr)[1];
  const at = (path: string, query = {}) => `${url}api/${path}?${new URLSearchParams({ room: "lobby", ...query })}`;

  const post = (path: string, body, query = {}, headers = {}) =>
    fetch(at(path, query), {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });

  /** What the stream has sent so far is in `text`. */
  function listen(query = {}, headers = {}) {
    const stream = {
      status: undefined,
      text: "",
      isClosed: false,
      pid: () => Number(/data: (\d+)/.exec(stream.text)[1]),
    };
    get(at("events", query), { headers, agent: false }, (response) => {
      stream.status = response.statusCode;
      response.setEncoding("utf8").on("data", (text) => (stream.text += text));
      response.on("close", () => (stream.isClosed = true));
    }).on("error", () => {});
    return stream;
  }

  return { ...demo, url, at, post, listen };
}
