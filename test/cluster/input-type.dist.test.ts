import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

const program = `
  import { nodes, startThread } from "beamish/cluster";
  const thread = await startThread("data:text/javascript,", { name: "worker" });
  console.log(nodes().join());
  await thread.stop();`;

test.each([
  { where: "on the command line", flags: ["--input-type=module"], options: "" },
  { where: "in NODE_OPTIONS", flags: [], options: "--input-type=module" },
])("a thread starts with --input-type $where", ({ flags, options }) => {
  const settings = { cwd: new URL("../..", import.meta.url), env: { ...process.env, NODE_OPTIONS: options } };
  const output = execFileSync(process.execPath, [...flags, "-e", program], { ...settings, timeout: 20_000 });
  expect(String(output)).toBe("worker\n");
});
