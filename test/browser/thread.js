// A replica's thread. It runs no observer until it is asked to.
import { workerData as build } from "node:worker_threads";

const { defineServer, Supervisor } = await import(`${build}/otp.js`);

const Renderer = defineServer({
  name: "Renderer",
  init: () => "renderer-secret",
  calls: { observe: async () => (await (await import(`${build}/observer.js`)).Observer.start()).url },
  casts: {
    crash: () => Promise.reject(new Error("out of ink")),
    render: () => new Promise(() => {}),
    block: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  },
});
await Supervisor.start({ children: [Renderer.child(undefined, { name: "renderer" })] });
