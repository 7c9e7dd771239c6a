import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

/** Runs a program whose `load()` gives a fresh copy of the package each time, from the same files. */
function outputOf(source: string): string[] {
  const program = `
    process.on("warning", (warning) => console.log(warning.code));
    const idle = (self) => self.receive();
    const step = (text) => new Promise(setImmediate).then(() => console.log(text));
    function load() {
      for (const file of Object.keys(require.cache)) if (file.endsWith(".cjs")) delete require.cache[file];
      return require("./actors.cjs");
    }
    (async () => { ${source} })();`;
  const cwd = new URL("../../dist/", import.meta.url);
  const args = ["--input-type=commonjs", "--eval", program];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return stdout.trim().split("\n");
}

test("a fresh load after a shutdown is quiet, until the earlier copy spawns beside it", () => {
  const output = outputOf(`
    const first = load();
    first.spawnWith({ name: "a" }, idle);
    await first.shutdown();
    const second = load();
    second.spawnWith({ name: "a" }, idle);
    await step("quiet so far");
    first.spawn(idle);
    first.spawn(idle);
    await step(second.registered());`);
  expect(output).toEqual(["quiet so far", "duplicate_runtime", "[ 'a' ]"]);
});

test("a copy that looks for a name while another has processes warns once, and goes on working", () => {
  const output = outputOf(`
    const [first, second] = [load(), load()];
    first.spawnWith({ name: "a" }, idle);
    await step("quiet so far");
    await step(second.whereis("a"));
    const pid = second.spawnWith({ name: "a" }, idle);
    await step(second.whereis("a") === pid && first.isAlive(first.whereis("a")));`);
  expect(output).toEqual(["quiet so far", "duplicate_runtime", "undefined", "true"]);
});
