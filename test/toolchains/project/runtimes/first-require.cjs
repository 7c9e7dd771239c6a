const assert = require("node:assert/strict");
const { storesOnFirstUse } = require("../shared/first-use.cjs");

storesOnFirstUse(() => require("beamish")).then(async (stores) => {
  assert.equal(require("beamish").spawn, (await import("beamish")).spawn, "require and import give one copy");
  console.log(JSON.stringify(stores));
});
