import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

const PRELUDE = `import { defineServer, type HandleOf } from "beamish/otp";
const Counter = defineServer({
  name: "Counter",
  init: () => 0,
  calls: { add: (ctx, by: number) => ctx.state + by, read: (ctx) => ctx.state },
  casts: { reset() {} },
});
const Db = defineServer({ name: "Db", init() {}, calls: { query: (_ctx, sql: string) => sql } });
const counter = Counter.at("counter");`;

/** The commonest mistakes, and what the compiler must say of each. */
const MISTAKES = [
  ['counter.call("ad");', `'"ad"' is not assignable to parameter of type '"add" | "read" |`],
  ['counter.call("add", "1");', "'string' is not assignable to parameter of type 'number'"],
  ['counter.call("add");', "Arguments for the rest parameter 'args' were not provided"],
  ['counter.call("reset");', 'UseCastFor<"reset">'],
  ['counter.cast("add", 1);', 'UseCallFor<"add" | "read">'],
  ['Db.at("db").call("select");', `'"query" | NothingElse'`],
  ['counter.call("read", { timeout: 5 });', "'timeout' does not exist in type 'NoPayload'"],
  ['export const wrong: HandleOf<typeof Counter> = Db.at("db");', ": add, read"],
];

test("the compiler's errors say what is wrong", { timeout: 120_000 }, () => {
  const root = fileURLToPath(new URL("../../..", import.meta.url));
  const path = `${root}/mistakes.ts`;
  const { config } = ts.readConfigFile(`${root}/tsconfig.json`, ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) =>
    name.endsWith("/mistakes.ts") ? [PRELUDE, ...MISTAKES.map(([code]) => code)].join("\n") : readFile(name);
  const program = ts.createProgram([path], options, host);

  const errors = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map((error) =>
      [error, ...(error.relatedInformation ?? [])]
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))
        .join("\n"),
    );
  expect(errors).toEqual(MISTAKES.map(([, text]) => expect.stringContaining(text)));
});
