/** The layers above reach the kernel only through its entries, and those stay narrow. */

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import * as internal from "@beamish/actors/internal";
import ts from "typescript";
import { expect, test } from "vitest";

const packages = fileURLToPath(new URL("../../packages", import.meta.url));

/** Every import in the source of the packages above the kernel. */
const imports = readdirSync(packages)
  .filter((name) => name !== "actors")
  .flatMap((name) =>
    readdirSync(join(packages, name, "src"), { recursive: true, encoding: "utf8" })
      .filter((path) => path.endsWith(".ts"))
      .map((path) => join(packages, name, "src", path))
      .flatMap((file) =>
        ts.preProcessFile(readFileSync(file, "utf8")).importedFiles.map(({ fileName }) => ({ name, file, fileName })),
      ),
  );

test("no package imports another's file by path", () => {
  const byPath = imports.filter(({ fileName }) => fileName.startsWith("."));
  const packageOf = ({ file, fileName }) => relative(packages, resolve(dirname(file), fileName)).split(sep)[0];
  expect(byPath.length).toBeGreaterThan(0);
  expect(byPath.filter((entry) => packageOf(entry) !== entry.name)).toEqual([]);
});

test("the kernel is imported only through its entries", () => {
  const used = new Set(imports.map(({ fileName }) => fileName).filter((name) => name.startsWith("@beamish/actors")));
  expect([...used].sort()).toEqual(["", "/internal", "/seams", "/util"].map((entry) => `@beamish/actors${entry}`));
});

test("behaviours don't use the seams", () => {
  expect(imports.filter(({ name, fileName }) => name === "otp" && fileName.endsWith("/seams"))).toEqual([]);
});

test("internal.ts exports only these values", () => {
  expect(Object.keys(internal).sort()).toMatchInlineSnapshot(`
    [
      "CallingName",
      "Cast",
      "InternalMessage",
      "NOTHING",
      "NameSlot",
      "Operation",
      "PeerWait",
      "SUSPENDED",
      "advance",
      "afterUnwinding",
      "attempt",
      "attemptWait",
      "attemptWithSignal",
      "call",
      "cancelledAtShutdown",
      "captureContext",
      "cast",
      "checkLocalPid",
      "currentRuntime",
      "deadLetter",
      "deferredCalls",
      "deliverOrDrop",
      "emit",
      "entitySources",
      "findAwaiter",
      "hasContextCodec",
      "isCall",
      "isCast",
      "isLocal",
      "isUnwound",
      "onceUnwound",
      "outcomeOf",
      "ownEndError",
      "pidAt",
      "plainCall",
      "requestStop",
      "resolve",
      "restoreContext",
      "runningProcess",
      "startChild",
      "systemCall",
    ]
  `);
});
