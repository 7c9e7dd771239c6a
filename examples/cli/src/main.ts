#!/usr/bin/env node
import type { Command } from "./command.ts";
import { UsageError } from "./flags.ts";
import { columns, describe, printable } from "./text.ts";

/** A command is loaded only when it is run. */
const commands: Record<string, { summary: string; load(): Promise<{ default: Command }> }> = {
  ring: { summary: "Pass a token round a ring of linked processes", load: () => import("./commands/ring.ts") },
  fanout: { summary: "Run many jobs on a few workers, through crashes", load: () => import("./commands/fanout.ts") },
  hotswap: { summary: "Edit a running server, and see it keep its state", load: () => import("./commands/hotswap.ts") },
  bank: {
    summary: "Move money between entities through kills, and audit it",
    load: () => import("./commands/bank.ts"),
  },
  chat: {
    summary: "Chat in the browser, with an assistant that streams through kills",
    load: () => import("./commands/chat.ts"),
  },
};

function help(): string {
  const list = columns(Object.entries(commands).map(([name, { summary }]) => [name, summary]));
  return ["Usage: beamish <demo> [flags]", "", ...list, "", "beamish <demo> --help lists a demo's flags."].join("\n");
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined || ["--help", "-h", "help"].includes(name)) {
    console.log(help());
    return 0;
  }
  const command = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!command) throw new UsageError(`unknown demo "${name}"; expected one of ${Object.keys(commands).join(", ")}`);
  const { default: run } = await command.load();
  return run(args);
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  console.error(`beamish: ${printable(describe(error))}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
