import { expect, test } from "vitest";
import { extractBlocks } from "./blocks.ts";

test("only ts blocks are taken, with their lines, file names and expected output", () => {
  const page = [
    "```sh",
    "npm test",
    "```",
    "```ts",
    "console.log(1 + 2); // => 3",
    "const unprinted = 4; // => 4",
    "```",
    "- In a list:",
    "  ```ts",
    "  // worker.ts",
    "  export {};",
    "  ```",
  ];
  expect(extractBlocks(page.join("\n"))).toMatchObject([
    { line: 5, fileName: undefined, expectedOutput: ["3"] },
    { line: 10, fileName: "worker.ts", code: "// worker.ts\nexport {};\n", expectedOutput: [] },
  ]);
});
