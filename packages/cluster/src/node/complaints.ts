import { log, realNow } from "@beamish/actors/util";

const COMPLAINTS_A_SECOND = 10;

/** Gives a way to warn of bad packets, which may come in floods. */
export function complaints(): (fields: object, text: string) => void {
  let since = -Infinity;
  let count = 0;
  return (fields, text) => {
    if (realNow() - since > 1000) [since, count] = [realNow(), 0];
    if (++count <= COMPLAINTS_A_SECOND) log("warn", fields, text);
  };
}
