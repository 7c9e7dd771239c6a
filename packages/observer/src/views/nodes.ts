/** This node's place in its cluster, which leaves what it knows in the runtime. */

import type { Peer, Runtime } from "@beamish/actors/internal";
import { otherNodes } from "@beamish/otp/internal";
import type { Nodes } from "../protocol.ts";
import type { Session } from "../watch/session.ts";
import { clip } from "../watch/text.ts";

const MOST_NAMES = 200;

type Outlook = Omit<Nodes, "owners"> & { owners: (Omit<Nodes["owners"][number], "owner"> & { owner: Peer })[] };

export function outlookOf(runtime: Runtime, names = MOST_NAMES): Outlook | undefined {
  return otherNodes(runtime)?.report(names) as Outlook | undefined;
}

export function nodesOf({ runtime, directory }: Session): Nodes | null {
  const outlook = outlookOf(runtime);
  if (outlook === undefined) return null;
  return {
    ...outlook,
    singletons: outlook.singletons.map((one) => ({ ...one, name: clip(one.name) })),
    owners: outlook.owners.map((one) => ({ ...one, name: clip(one.name), owner: directory.partyOf(one.owner) })),
  };
}
