// The same for workerd. It holds each response back until the object's write has been synced.
import { DurableObject } from "cloudflare:workers";
import { change, numberOf, stateFor } from "./states.js";

export class Counter extends DurableObject {
  fetch(request) {
    const { kv } = this.ctx.storage;
    this.state ??= kv.get("state") ?? stateFor(numberOf(request.url), this.env.BYTES);
    const count = change(this.state);
    kv.put("state", this.state);
    return new Response(`${count}`);
  }
}

export default {
  fetch: (request, { COUNTERS }) => COUNTERS.get(COUNTERS.idFromName(new URL(request.url).pathname)).fetch(request),
};
