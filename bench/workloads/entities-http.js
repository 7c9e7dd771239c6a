// `count` durable increments of `size` keys, over HTTP.
import { overHttp } from "../durable/over-http.js";

export default { ...overHttp, size: 100, count: 5000, targets: [{ peer: "Durable Objects", times: 4 }] };
