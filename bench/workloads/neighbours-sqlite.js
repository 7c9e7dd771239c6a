// The longest wait of a small key's calls on SQLite, while `size` other keys, or `count` of them, are busy.
import { neighboursOn } from "../durable/neighbours.js";
import { SQLITE } from "../durable/stores.js";

export default { ...neighboursOn(SQLITE), title: () => "a small key's longest wait beside busy ones, on SQLite" };
