// `count` durable writes of states of a real size, in several shapes, to `size` keys over HTTP.
import { atEachSize } from "../durable/in-process.js";
import { onBeamish, onWorkerd, overHttp } from "../durable/over-http.js";

export default {
  ...overHttp,
  title: ({ size }) => `a durable write of a whole state over HTTP, of ${size} keys at once`,
  size: 100,
  count: 5000,
  ...atEachSize(
    ({ bytes }) => onBeamish(bytes),
    "Durable Objects",
    ({ bytes }) => onWorkerd(bytes),
    [8, 3],
  ),
};
