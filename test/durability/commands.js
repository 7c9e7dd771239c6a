/** The other end of `launch` in support.ts: runs each command that the test sends, and ends when the test has gone. */
export function serveCommands(commands) {
  process.on("message", async ({ id, command, args }) => {
    try {
      process.send({ id, value: await commands[command](...args) }, () => {});
    } catch ({ name, message, code, cause }) {
      process.send({ id, error: { name, message, code, cause: cause?.message } }, () => {});
    }
  });
  process.on("disconnect", () => process.exit(1));
}
