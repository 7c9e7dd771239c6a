import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";

const checkout = fileURLToPath(new URL("../../..", import.meta.url));
const tsx = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;

/** A program that imports the counter, and then evaluates each line that it is sent. */
const main = (extension) => `
import { createInterface } from "node:readline";
import * as beamish from "beamish";
import { reload, upgrade, watch } from "beamish/otp";
const logs = [];
const note = (_fields, _format, message) => logs.push(message);
beamish.configure({ logger: { info: note, warn: note, error: note, child() {} } });
const url = new URL("./counter.${extension}", import.meta.url);
let Counter, counter;
const begin = async () => { ({ Counter } = await import(url)); counter = await Counter.start(); };
for await (const line of createInterface({ input: process.stdin })) {
  const outcome = await (async () => eval(line))().then((value) => ({ value }), ({ code, message }) => ({ error: { code, message } }));
  console.log(JSON.stringify(outcome));
}`;

const modes = [
  { mode: "ES modules", extension: "js", flags: [], runs: true },
  { mode: "TypeScript under tsx", extension: "ts", flags: ["--import", tsx], runs: true },
  { mode: "Node's type stripping", extension: "ts", flags: [], runs: Boolean(process.features.typescript) },
];

describe.each(modes.filter(({ runs }) => runs))("with $mode", ({ extension, flags }) => {
  const typed = extension === "ts" ? ": string" : "";
  const counter = (text, more = "") => `
    import { defineServer } from "beamish/otp";
    import { word } from "./lib/word.${extension}";
    import { pool } from "./pool.${extension}";
    ${more}
    export const Counter = defineServer({
      name: "Counter",
      init: () => ({ n: 0 }),
      calls: { next: (ctx)${typed} => \`${text} \${word} \${++ctx.state.n}\`, pool: () => pool, run: (_ctx, work) => work() },
    });`;
  const word = (text) => `export const word${typed} = "${text}";`;

  /** The files are written once the program is running, so that their times tell it nothing. */
  async function project(files = {}) {
    const root = realpathSync(mkdtempSync(join(tmpdir(), "béamish ünï 文 #%-")));
    const pathOf = (name) => join(root, name.includes(".") ? name : `${name}.${extension}`);
    const save = (name, text) => {
      mkdirSync(dirname(pathOf(name)), { recursive: true });
      writeFileSync(pathOf(name), text);
    };
    save("package.json", '{ "type": "module" }');
    save("main.js", main(extension));
    mkdirSync(join(root, "node_modules"));
    symlinkSync(checkout, join(root, "node_modules/beamish"));
    const child = spawn(process.execPath, ["--no-warnings", ...flags, "main.js"], {
      cwd: root,
      stdio: ["pipe", "pipe", "inherit"],
    });
    onTestFinished(() => {
      child.kill("SIGKILL");
      rmSync(root, { recursive: true, force: true });
    });
    const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const run = async (code) => {
      child.stdin.write(`${code}\n`);
      const { value, error } = JSON.parse((await answers.next()).value);
      if (error) throw Object.assign(new Error(error.message), error);
      return value;
    };
    await run("0");
    const pool = "export const pool = (globalThis.pools = (globalThis.pools ?? 0) + 1);";
    for (const [name, text] of Object.entries({ counter: counter("one"), "lib/word": word("apple"), pool, ...files }))
      save(name, text);
    await run("begin()");
    return { child, save, pathOf, run, next: () => run('counter.call("next")'), reload: () => run("reload(url)") };
  }

  test("an edit to the file or a helper takes effect, and the state and unchanged modules stay", async () => {
    const { child, save, pathOf, run, next, reload } = await project();
    expect(await next()).toBe("one apple 1");
    utimesSync(pathOf("pool"), new Date(), new Date());
    save("lib/word", word("pears"));
    expect(await reload()).toMatchObject([{ name: "Counter", instances: 1 }]);
    expect(await next()).toBe("one pears 2");
    save("counter", counter("two"));
    await reload();
    expect(await next()).toBe("two pears 3");
    save("lib/word", word("apple"));
    await run('counter.call("run", async () => { await null; return await reload(url); })');
    expect(await next()).toBe("two apple 4");
    expect(await reload()).toEqual([]);
    expect(await run('Counter.start().then((fresh) => fresh.call("next"))')).toBe("two apple 1");
    expect(await run("globalThis.pools")).toBe(1);
    child.stdin.end();
    expect(await once(child, "exit")).toEqual([0, null]);
  });

  test("a broken save changes nothing, and the next good one works", async () => {
    const { save, next, reload } = await project();
    const broken = [
      ["counter", "export const = ;", "reload_failed"],
      ["counter", counter("two", 'throw new Error("on import");'), "reload_failed"],
      ["counter", "", "reload_failed"],
      ["counter", counter("two").replace("pool: () => pool,", ""), "upgrade_failed"],
      ["counter", counter("two", `import "./missing.${extension}";`), "reload_failed"],
    ];
    for (const [name, text, code] of broken) {
      save(name, text);
      await expect(reload()).rejects.toMatchObject({ code });
      await expect(reload()).rejects.toMatchObject({ code });
    }
    save("missing", "export const = ;");
    await expect(reload()).rejects.toMatchObject({ code: "reload_failed" });
    expect(await next()).toBe("one apple 1");
    save("missing", "export {};");
    await reload();
    expect(await next()).toBe("two apple 2");
  });

  test("a changed helper reaches every file that is reloaded, also through a cycle", async () => {
    const other = counter("other", `import "./other.${extension}";`).replace('"Counter"', '"Other"');
    const { save, run, reload } = await project({ other });
    await run(
      `import("./other.${extension}").then(async (other) => { globalThis.other = await other.Counter.start(); })`,
    );
    save("lib/word", word("pears"));
    await reload();
    expect(await run(`reload("other.${extension}")`)).toMatchObject([{ name: "Other" }]);
    expect(await run('other.call("next")')).toBe("other pears 1");
  });

  test("it refuses what it can't swap, sooner than run old code", async () => {
    const { save, run, reload } = await project({
      counter: counter("one", 'import legacy from "./legacy.cjs"; globalThis.legacy = legacy;'),
      "legacy.cjs": 'const deep = require("./deep.cjs"); module.exports = () => deep();',
      "deep.cjs": "module.exports = () => 1;",
      unused: counter("unused"),
    });
    await expect(run(`reload("unused.${extension}")`)).rejects.toThrow("hasn't imported it");
    await expect(run(`reload("pool.${extension}")`)).rejects.toThrow("exports nothing");
    await expect(run('reload("nowhere.js")')).rejects.toThrow("ENOENT");
    for (const wrong of ["https://example.com/a.js", "file:%zz"]) {
      await expect(run(`reload("${wrong}")`)).rejects.toMatchObject({ code: "invalid_argument" });
    }
    save("lib/word", word("pears"));
    expect(await reload()).toHaveLength(1);
    save("deep.cjs", "module.exports = () => 2;");
    await expect(reload()).rejects.toThrow(/deep\.cjs has changed, and is CommonJS/);
  });

  test("an edit to imported JSON takes effect", async () => {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source text
    const importing = counter("${data.text}", 'import data from "./data.json" with { type: "json" };');
    const { save, next, reload } = await project({ counter: importing, "data.json": '{ "text": "one" }' });
    for (const [index, text] of ["two", "three"].entries()) {
      save("data.json", JSON.stringify({ text }));
      await reload();
      expect(await next()).toBe(`${text} apple ${index + 1}`);
    }
  });

  const shows = (next, text) => expect.poll(next, { timeout: 15_000 }).toContain(text);
  const fails = (run) => expect.poll(() => run("logs.at(-1)"), { timeout: 15_000 }).toContain("changed nothing");
  const server = (name, text) => `defineServer({ name: "${name}", init() {}, calls: { say: () => "${text}" } })`;
  const defining = (source) => `import { defineServer } from "beamish/otp"; ${source}`;

  test("unchanged modules stay, whatever their encoding, through touched JSON and an edit that is undone", async () => {
    const pool = `\ufeff// A pool.\r\nimport size from "./size.json" with { type: "json" };\r\n
      export const pool = (globalThis.pools = (globalThis.pools ?? 0) + size.n); export const at = import.meta.dirname;\r\n`;
    const { save, run, next, reload } = await project({ pool, "size.json": '\ufeff{ "n": 1 }' });
    save("lib/word", `throw new Error("on import"); ${word("pears")}`);
    save("pool", `${pool} export const more = 1;`);
    await expect(reload()).rejects.toMatchObject({ code: "reload_failed" });
    save("pool", pool);
    save("lib/word", word("pears"));
    await reload();
    expect([await next(), await run("globalThis.pools")]).toEqual(["one pears 1", 1]);
  });

  test("a helper that is missing at the first reload is still followed when it returns", async () => {
    const { save, pathOf, next, reload } = await project();
    rmSync(pathOf("lib/word"));
    await expect(reload()).rejects.toMatchObject({ code: "reload_failed" });
    save("lib/word", word("pears"));
    await reload();
    expect(await next()).toBe("one pears 1");
  });

  test("a linked helper is followed, and one whose link was replaced is never passed over", async () => {
    const { save, pathOf, run, next, reload } = await project();
    symlinkSync(pathOf("lib/word"), pathOf("link"));
    save("counter", counter("one").replace("lib/word", "link"));
    await reload();
    save("lib/word", word("pears"));
    await reload();
    expect(await next()).toBe("one pears 1");
    rmSync(pathOf("link"));
    save("link", word("plums"));
    const outcome = await run("reload(url).then(() => counter.call('next'), (error) => error.message)");
    expect(outcome).toMatch(/one plums 2|now leads to another file/);
  });

  test.runIf(flags.length > 0)("a helper may move without a change to the import that names it", async () => {
    const { save, pathOf, next, reload } = await project({ counter: counter("one").replace("word.ts", "word") });
    await reload();
    rmSync(pathOf("lib/word"));
    save("lib/word/index", word("pears"));
    await reload();
    expect(await next()).toBe("one pears 1");
  });

  test("a behaviour is followed through re-exports, a change of default, and a move to another file", async () => {
    const { save, pathOf, run, reload } = await project({
      counter: counter("one", `export * from "./barrel.${extension}"; import "./deep.${extension}";`),
      barrel: defining(`export const x = ${server("X", "x1")}, y = ${server("Y", "y1")}; export default x;`),
      deep: defining(`export default ${server("Deep", "deep1")};`),
    });
    await run(
      `Promise.all([import(url), import("./deep.${extension}")]).then(async ([{ x, y }, deep]) => {
      globalThis.all = [await x.start(), await y.start(), await deep.default.start()]; })`.replace("\n", ""),
    );
    await reload();
    save("barrel", defining(`export const x = ${server("X", "x2")}, y = ${server("Y", "y2")}; export default y;`));
    rmSync(pathOf("deep"));
    save("moved", defining(`export const Deep = ${server("Deep", "deep2")};`));
    save("counter", counter("one", `import "./moved.${extension}"; export * from "./barrel.${extension}";`));
    await reload();
    expect(await run('Promise.all(all.map((one) => one.call("say")))')).toEqual(["x2", "y2", "deep2"]);
  });

  test("instances follow the current one of two exported versions", async () => {
    const both = (text) => counter("one", `export const A = ${server("V", "a")}, B = ${server("V", text)};`);
    const { save, run, reload } = await project({ counter: both("b1") });
    await run("import(url).then(async ({ A, B }) => { globalThis.v = await A.start(); await upgrade(A, B); })");
    save("counter", both("b2"));
    await reload();
    expect(await run('v.call("say")')).toBe("b2");
  });

  test("it refuses to leave an instance of an unexported behaviour on the old code", async () => {
    const hiding = (text) => counter(text, `const Hidden = ${server("Hidden", text)}; globalThis.Hidden ??= Hidden;`);
    const { save, run, next, reload } = await project({ counter: hiding("one") });
    await run("Hidden.start().then((hidden) => { globalThis.hidden = hidden; })");
    save("counter", hiding("two"));
    await expect(reload()).rejects.toThrow(/defines "Hidden" again/);
    await run("hidden.stop()");
    await reload();
    expect(await next()).toBe("two apple 1");
  });

  test("a watch sees a folder return, and a missing file appear in a folder that is new", async () => {
    const { save, pathOf, run, next } = await project({ "new/deep/other": "" });
    await run("watch(url).then(() => {})");
    save("counter", counter("two", `import "./new/deep/file.${extension}";`));
    await fails(run);
    await delay(300);
    save("new/deep/file", "export {};");
    await shows(next, "two");
    save("lib/word", word("pears"));
    await shows(next, "pears");
    await delay(300);
    renameSync(dirname(pathOf("lib/word")), pathOf("lib.old"));
    await fails(run);
    save("lib/word", word("plums"));
    await shows(next, "plums");
  });

  test("a watch follows saves by rename and in bursts, survives a broken one, and logs each swap", async () => {
    const { child, save, pathOf, run, next } = await project();
    await run("watch(url).then((watcher) => { globalThis.watcher = watcher; })");
    for (const text of ["two", "three"]) {
      save("counter.tmp", counter(text));
      renameSync(pathOf("counter.tmp"), pathOf("counter"));
      await shows(next, text);
    }
    for (let n = 0; n <= 20; n++) save("lib/word", word(`burst${n}`));
    await shows(next, "burst20");
    save("lib/word", "export const = ;");
    await fails(run);
    save("lib/word", word("mended"));
    await shows(next, "mended");
    expect((await run("logs")).filter((line) => line.startsWith('Swapped "Counter"')).length).toBeGreaterThanOrEqual(4);
    child.stdin.end();
    expect(await once(child, "exit")).toEqual([0, null]);
  });
});
