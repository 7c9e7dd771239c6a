import type { Exception } from "./exceptions.ts";

/** Of one test. A file that fails as a whole, or has a type error, gives one with a title in brackets. */
export interface Outcome {
  readonly file: string;
  readonly test: string;
  readonly state: "passed" | "failed" | "skipped" | "pending";
  readonly error?: string | undefined;
}

/** What is wrong with one release's run: the tests that fail must be exactly the exceptions. */
export function complaints(outcomes: readonly Outcome[], exceptions: readonly Exception[]): string[] {
  const unused = exceptions.flatMap(({ file, tests }) => tests.map((test) => nameOf({ file, test })));
  const broken = outcomes.filter((outcome) => {
    if (outcome.state === "passed" || outcome.state === "skipped") return false;
    const index = unused.indexOf(nameOf(outcome));
    if (index !== -1) unused.splice(index, 1);
    return index === -1;
  });
  return [
    ...broken.map((outcome) => `${nameOf(outcome)}\n${outcome.error ?? "It didn't finish"}`),
    ...unused.map((name) => {
      const why = outcomes.some((outcome) => nameOf(outcome) === name) ? "it didn't fail" : "no such test ran";
      return `${name}\nIt is listed in exceptions.ts, but ${why}`;
    }),
  ];
}

const nameOf = ({ file, test }: Pick<Outcome, "file" | "test">): string => `${file} > ${test}`;
