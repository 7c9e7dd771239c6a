import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";

/** Below the ports that the system hands out, so that no connection takes that of a server while it is down. */
export async function freePort() {
  const port = randomInt(10_000, 32_000);
  const listener = createServer().listen(port, "127.0.0.1");
  try {
    await once(listener, "listening");
  } catch {
    return freePort();
  }
  await once(listener.close(), "close");
  return port;
}
