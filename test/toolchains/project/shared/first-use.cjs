const { AsyncLocalStorage } = require("node:async_hooks");

/** Loads Beamish during a request, uses it at once, and gives the stores that the request and its processes saw. */
exports.storesOnFirstUse = (load) => {
  const request = new AsyncLocalStorage();
  const seen = { processes: [] };
  const look = () => seen.processes.push(request.getStore() ?? "none");

  async function use({ spawn, exited }) {
    const generator = spawn(function* (self) {
      look();
      yield* self.sleep(1);
      look();
    });
    const asynchronous = spawn(async (self) => {
      look();
      await self.sleep(1);
      look();
    });
    await Promise.all([exited(generator), exited(asynchronous)]);
    return { ...seen, request: request.getStore() };
  }

  return request.run("request", () => {
    const loaded = load();
    return typeof loaded.then === "function" ? loaded.then(use) : use(loaded);
  });
};
