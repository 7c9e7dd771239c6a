import assert = require("node:assert/strict");
import beamish = require("beamish");
import otp = require("beamish/otp");

async function main(): Promise<void> {
  assert.equal(beamish.spawn, (await import("beamish")).spawn);

  const Echo = otp.defineServer({
    name: "Echo",
    init: (_: null) => ({}),
    calls: { echo: (_ctx, text: string) => text },
  });
  const echo = await Echo.start(null, { name: "echo" });
  assert.equal(beamish.whereis("echo"), echo.pid);
  const reply = await echo.call("echo", "hello");
  assert.equal(reply, "hello");
  // @ts-expect-error: the reply is a string
  reply satisfies number;

  for (const entry of Object.keys(require("beamish/package.json").exports)) require(`beamish${entry.slice(1)}`);
  for (const hidden of ["beamish/internal", "beamish/dist/actors-internal.js"]) {
    assert.throws(() => require(hidden), { code: "ERR_PACKAGE_PATH_NOT_EXPORTED" });
  }
}

// Set first, so that a `main` that never finishes is a failure.
process.exitCode = 1;
main().then(() => {
  process.exitCode = 0;
});
