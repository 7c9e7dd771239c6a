// The same for workerd. It holds each response back until the object's write has been synced.
import { DurableObject } from "cloudflare:workers";

export class Counter extends DurableObject {
  fetch() {
    const { kv } = this.ctx.storage;
    this.count = (this.count ?? kv.get("count") ?? 0) + 1;
    kv.put("count", this.count);
    return new Response(`${this.count}`);
  }
}

export default {
  fetch: (request, { COUNTERS }) => COUNTERS.get(COUNTERS.idFromName(new URL(request.url).pathname)).fetch(request),
};
