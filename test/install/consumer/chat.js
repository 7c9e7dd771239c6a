import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { isBuiltin } from "node:module";

const demo = spawn(process.execPath, ["node_modules/beamish/dist/cli.js", "chat", "--json"]);
process.on("exit", () => demo.kill());
const [url] = /http\S+/.exec(await once(demo.stderr, "data"));
assert.match(await (await fetch(url)).text(), /<title>Beamish chat/);
const body = JSON.stringify({ id: "1", name: "Ada", text: "Hello" });
const headers = { "content-type": "application/json" };
assert.deepEqual(await (await fetch(`${url}api/say?room=lobby`, { method: "POST", headers, body })).json(), { seq: 1 });
demo.kill();
assert.equal(JSON.parse(await once(demo.stdout, "data")).store, isBuiltin("node:sqlite") ? "SQLite" : "memory");
