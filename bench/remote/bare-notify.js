// What a program without Beamish would write: one connection, which listens and has one statement for each message.
import pg from "pg";

export async function openNotifier(url, from, to) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query("SET synchronous_commit = off");
  await client.query(`LISTEN ${from}`);
  const notify = (text) => client.query({ name: "notify", text: "SELECT pg_notify($1, $2)", values: [to, text] });
  let last = Promise.resolve();
  return {
    post(message) {
      last = last.then(() => notify(JSON.stringify(message)));
    },
    listen: (hear) => client.on("notification", ({ payload }) => hear(JSON.parse(payload))),
    close: () => last.then(() => client.end()),
  };
}
