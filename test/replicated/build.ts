/** Builds the versions that the nodes run: this one, and each release. */

import buildCurrent from "../install/build.ts";
import { buildReleased, CURRENT, RELEASES, rootOf } from "../released/history.ts";
import { natsUnavailable } from "../support/nats-server.js";

export { buildReleased, CURRENT, RELEASES, rootOf };

export default function setup() {
  const obstacle = natsUnavailable();
  if (obstacle) throw new Error(obstacle);
  buildCurrent();
  for (const release of RELEASES) buildReleased(release);
}
