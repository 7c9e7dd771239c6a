// `count` durable increments of one key, one after another, over HTTP.
import { overHttp } from "../durable/over-http.js";

export default { ...overHttp, size: 1, count: 2000, targets: [{ peer: "Durable Objects", times: 0.9 }] };
