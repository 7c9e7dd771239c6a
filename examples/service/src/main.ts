// Chat rooms over HTTP, under one supervision tree.
//
//   npm run service -- --port 8080 --file rooms.jsonl --chaos --observe
//   curl -d hello localhost:8080/rooms/lobby
//   curl localhost:8080/rooms/lobby
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Observer } from "beamish/observer";
import { DynamicSupervisor, Registry, runApplication, Supervisor, Task } from "beamish/otp";
import { chaos } from "./chaos.ts";
import { Http } from "./http.ts";
import { Journal } from "./journal.ts";
import { Moderator } from "./moderator.ts";

const { values: flags } = parseArgs({
  options: {
    port: { type: "string", default: "8080" },
    file: { type: "string", default: join(tmpdir(), "beamish-rooms.jsonl") },
    chaos: { type: "boolean", default: false },
    observe: { type: "boolean", default: false },
  },
});

// Children stop in reverse: the last request is answered before the rooms close, and the journal goes last.
await runApplication({
  children: [
    ...(flags.observe ? [Observer.child({ showStates: true }, { name: "observer" })] : []),
    Journal.child(flags.file, { name: "journal", backoff: { min: 10, max: 1000, stableAfter: 50 } }),
    Moderator.child(undefined, { name: "moderator", backoff: { min: 20, max: 5000, stableAfter: 50 } }),
    Supervisor.child(
      {
        strategy: "rest_for_one",
        children: [Registry.child("rooms"), DynamicSupervisor.child({ maxChildren: 10_000 }, { name: "open-rooms" })],
      },
      { id: "rooms" },
    ),
    Http.child(Number(flags.port), { name: "http", shutdown: 15_000 }),
    ...(flags.chaos ? [Task.child(chaos)] : []),
  ],
});

console.log(`Listening on http://127.0.0.1:${await Http.at("http").call("port")}, and writing to ${flags.file}`);
if (flags.observe) console.log(`Open ${Observer.at("observer").url}`);
