import { fileURLToPath } from "node:url";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { entries, hoversIn, parse, root } from "./declarations.ts";

const files = entries.map((entry) => ({ ...entry, file: parse(entry.types) }));
const hovers = files.flatMap(({ file }) => hoversIn(file));

/**
 * There are two exemptions, and no value's hover shows either: a class's `#private` marker, and the members of a
 * pattern that a type is only matched against, as in `T extends { type: infer U }`.
 */
function isExempt(node: ts.Node): boolean {
  const isPattern = (part: ts.Node): boolean =>
    part.parent !== undefined &&
    ((ts.isConditionalTypeNode(part.parent) && part.parent.extendsType === part) ||
      (ts.isTypeParameterDeclaration(part.parent) && part.parent.constraint === part));
  return node.getText() === "#private;" || ts.findAncestor(node, isPattern) !== undefined;
}

function uncommented(file: ts.SourceFile): string[] {
  return hoversIn(file)
    .filter(({ node, text }) => text === "" && !isExempt(node))
    .map(({ path }) => path);
}

describe("comments", () => {
  // In an object type that is no interface, write the comment over three lines. The build moves a one-line comment to
  // the end of the line before, where no editor finds it.
  test.each(files)("every declaration, member and overload of $name has one", ({ file }) => {
    expect(uncommented(file)).toEqual([]);
  });

  test("a bare overload, a bare nested field and a comment that the build has moved are all found", () => {
    const text = `
      /** Has one. */
      interface A {
        /** Has one. */
        take(): void;
        take(n: number): void;
        /** Has one. */
        totals: {
          bare: number; /** Moved. */
          moved: number;
        };
      }
      declare const b: A;`;
    expect(uncommented(parse("sample.d.ts", text))).toEqual(["A.take", "A.totals.bare", "A.totals.moved", "b"]);
  });
});

/** What a newcomer meets first. A hover on `Supervisor.start` or `Task.map` comes from the member of its interface. */
const MAIN = {
  actors: `configure events exited offer register send sendAfter sendExit shutdown spawn spawnWith
    Self.link Self.monitor Self.race Self.receive Self.trapExits Self.wait`,
  otp: `defineMachine defineServer reload reply runApplication upgrade
    DynamicSupervisor Groups Pool Registry Supervisor Task
    CommonContext.defer CommonContext.fail Handle.stop ServerHandle.call ServerHandle.cast
    Startable.at Startable.child Startable.start DynamicSupervisorHandle.startChild GroupsApi.start
    PoolApi.start PoolHandle.run RegistryApi.start RegistryHandle.getOrStart TaskApi.map TaskApi.start`,
  testing: "explore simulate Probe.expectMessage",
  cluster: "startNode startOn startThread Singleton SingletonApi.start",
  entities: "defineEntity memoryStore postgresStore sqliteStore Entities EntitiesApi.start EntityHandle.call",
  observer: "Observer ObserverApi.start",
};

/** Imports all that the package exports, which is what an example may use without saying so. */
const imports = files.map(({ file, specifier }) => {
  const names = file.statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) => (exportClause as ts.NamedExports).elements.map(({ name }) => name.text));
  return `import { ${names.join(", ")} } from "${specifier}";`;
});

/** Checks each piece of code as a module of its own, all in one program, and gives the errors. */
function errorsIn(examples: { path: string; code: string }[]): string[] {
  const options: ts.CompilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"],
    types: ["node"],
  };
  // They are never written, but lie inside the package so that its own name resolves, through its `exports`.
  const folder = fileURLToPath(root).replaceAll("\\", "/");
  const sources = new Map(
    examples.map(({ path, code }, index) => [`${folder}${path}.${index}.mts`, `${imports.join("\n")}\n${code}\n`]),
  );
  const host = ts.createCompilerHost(options);
  host.getCurrentDirectory = () => folder;
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...sources.keys()], options, host);
  return ts.getPreEmitDiagnostics(program).map((diagnostic) => ts.formatDiagnostic(diagnostic, host).trim());
}

describe("examples", () => {
  test.each(files)("the main exports of $name each have one", ({ name, file }) => {
    const shown = hoversIn(file).flatMap(({ path, examples }) => (examples.length > 0 ? [path] : []));
    expect(MAIN[name].split(/\s+/).filter((path) => !shown.includes(path))).toEqual([]);
  });

  const examples = hovers.flatMap(({ path, examples }) => examples.map((code) => ({ path, code })));

  test("each is plain code, without a fence or imports", () => {
    expect(examples.filter(({ code }) => code === "" || /```|^import /m.test(code))).toEqual([]);
  });

  test("all compile under `strict`, against the built package", () => {
    // The one wrong example shows that the types are really there, and that errors are reported.
    const wrong = { path: "wrong", code: 'send(spawn(async (self: Self<number>) => {}), "text");' };
    expect(errorsIn([...examples, wrong])).toEqual([expect.stringMatching(/^wrong\.\d+\.mts.* TS2345: /)]);
  });
});
