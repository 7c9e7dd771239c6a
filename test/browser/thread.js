// A replica's thread. It runs no observer.
import { workerData as build } from "node:worker_threads";

const { defineServer, Supervisor } = await import(`${build}/otp.js`);

const Renderer = defineServer({
  name: "Renderer",
  init: () => "renderer-secret",
  casts: {
    render: () => new Promise(() => {}),
    block: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  },
});
await Supervisor.start({ children: [Renderer.child(undefined, { name: "renderer" })] });
