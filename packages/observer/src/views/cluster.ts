/** Nodes and entities. Their packages leave what they know in the runtime, so this imports neither. */

import { type EntitySource, entitySources, type ParkedSummary, type Peer } from "@beamish/actors/internal";
import { realNow } from "@beamish/actors/util";
import { otherNodes } from "@beamish/otp/internal";
import type { EntityType, Nodes } from "../protocol.ts";
import type { Session } from "../watch/session.ts";
import { clip } from "../watch/text.ts";

const MOST_NAMES = 200;
const MOST_PARKED = 20;
const PARKED_EVERY_MS = 3000;

type Report = Omit<Nodes, "owners"> & { owners: (Omit<Nodes["owners"][number], "owner"> & { owner: Peer })[] };

export function nodesOf({ runtime, directory }: Session): Nodes | null {
  const report = otherNodes(runtime)?.report(MOST_NAMES) as Report | undefined;
  if (report === undefined) return null;
  return {
    ...report,
    singletons: report.singletons.map((one) => ({ ...one, name: clip(one.name) })),
    owners: report.owners.map((one) => ({ ...one, name: clip(one.name), owner: directory.partyOf(one.owner) })),
  };
}

export function entitiesOf(session: Session, showStates: boolean): EntityType[] {
  return [...session.runtime.local(entitySources)].map((source) => {
    const parked = parkedOf(session, source);
    return {
      ...source.metrics(),
      owners: source.shardOwners().map((owner) => owner ?? null),
      parked: parked
        ?.slice(0, MOST_PARKED)
        .map((cast) => ({ ...cast, payload: showStates ? cast.payload : undefined })),
      hasMoreParked: (parked?.length ?? 0) > MOST_PARKED,
    };
  });
}

/** The last that the store told. It is asked again now and then, but never twice at once. */
function parkedOf({ parked }: Session, source: EntitySource): ParkedSummary[] | undefined {
  const known = parked.get(source) ?? { rows: undefined, askAt: 0 };
  parked.set(source, known);
  if (realNow() < known.askAt) return known.rows;
  known.askAt = Infinity;
  const clipped = (cast: ParkedSummary): ParkedSummary => ({
    ...cast,
    key: clip(cast.key),
    request: clip(cast.request),
    error: clip(cast.error, 1000),
    payload: cast.payload && clip(cast.payload, 500),
  });
  void source
    .parkedCasts(MOST_PARKED + 1)
    .then(
      (rows) => rows.map(clipped),
      () => undefined,
    )
    .then((rows) => Object.assign(known, { rows, askAt: realNow() + PARKED_EVERY_MS }));
  return known.rows;
}
