import { setTimeout as delay } from "node:timers/promises";
import { vi } from "vitest";

export const until = <T>(condition: () => T) => vi.waitUntil(condition, { timeout: 15_000, interval: 25 });

/** Asks what the page would ask. `send` takes a `Request`, as `fetch` does. */
export function pageOf(send: (request: Request) => Promise<Response>, url = "http://localhost/admin/observer") {
  function ask(method: string, name: string, query = {}) {
    const address = new URL(url);
    for (const [field, value] of Object.entries({ ...query, ask: name })) address.searchParams.set(field, `${value}`);
    return send(new Request(address, { method, headers: { "beamish-observer": "page" } }));
  }
  async function answer(name: string, query = {}) {
    for (; ; await delay(10)) {
      const answer = await (await ask("GET", name, query)).json();
      if (!answer.isPartial) return answer;
    }
  }
  const view = async (name: string, query = {}) => (await answer(name, query)).data;
  const troubles = async (kind?: string) =>
    (await view("overview")).troubles.filter((trouble) => kind === undefined || trouble.kind === kind);
  return {
    ask,
    answer,
    view,
    troubles,
    /** Waits for one of that kind. */
    trouble: (kind: string) => until(async () => (await troubles(kind))[0]),
    async act(name: string, query = {}) {
      const response = await ask("POST", name, query);
      return [response.status, response.ok ? await response.json() : await response.text()];
    },
  };
}
