// A replica's thread. It runs no observer until it is asked to.
import { workerData as build } from "node:worker_threads";
import { pino } from "pino";

const { configure, events } = await import(`${build}/actors.js`);
const { defineServer, Supervisor } = await import(`${build}/otp.js`);

configure({ logger: pino({ enabled: false }) });

const Renderer = defineServer({
  name: "Renderer",
  init: () => "renderer-secret",
  calls: {
    observe: async () => (await (await import(`${build}/observer.js`)).Observer.start()).url,
    isWatched: () => events.listenerCount("crash") > 0,
  },
  casts: {
    crash: () => Promise.reject(new Error("out of ink")),
    render: () => new Promise(() => {}),
    block: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  },
});
await Supervisor.start({ children: [Renderer.child(undefined, { name: "renderer" })] });
