const { storesOnFirstUse } = require("../shared/first-use.cjs");

const warn = jest.spyOn(process, "emitWarning").mockImplementation(() => {});
const idle = (self) => self.receive();

beforeEach(() => jest.resetModules());

test("a first load during a request keeps its store from processes", async () => {
  const stores = await storesOnFirstUse(() => require("beamish"));
  expect(stores).toEqual({ request: "request", processes: Array(4).fill("none") });
});

test("a fresh load is quiet when the earlier one has no processes left", () => {
  require("beamish").spawnWith({ name: "left behind" }, idle);
  expect(warn).not.toHaveBeenCalled();
});

test("a fresh load works, and warns, when the earlier one has some", () => {
  const { spawnWith, whereis } = require("beamish");
  const pid = spawnWith({ name: "left behind" }, idle);
  expect(whereis("left behind")).toBe(pid);
  expect(warn.mock.calls).toEqual([[expect.objectContaining({ code: "duplicate_runtime" })]]);
});
