/** What the page may do to this node, and to the store through it. Each is logged before it is begun. */

import { sendExit } from "@beamish/actors";
import { type Process, plainCall } from "@beamish/actors/internal";
import { hasCode, log, preview } from "@beamish/actors/util";
import { supervisions } from "@beamish/otp/internal";
import { within } from "../watch/polls.ts";
import type { Session } from "../watch/session.ts";
import { placeOf, sourceFor } from "./entities.ts";
import { ACTION_MS, integerIn, Refused, UNAVAILABLE } from "./question.ts";

export interface Order {
  readonly session: Session;
  readonly query: URLSearchParams;
  /** The page's node. */
  readonly from: string | undefined;
}

function announce({ from }: Order, fields: object, what: string): void {
  log("warn", { ...fields, observer: from }, `The observer's page ${what}`);
}

/** It answers a little before the node that asked would give up on it. */
async function finish<T>(work: PromiseLike<T>): Promise<T> {
  try {
    return await within(ACTION_MS - 1000, work, () => {
      throw new Refused(UNAVAILABLE, "That hasn't finished yet. It may still be going on.");
    });
  } catch (error) {
    if (error instanceof Refused) throw error;
    if (hasCode(error, "running")) throw new Refused(409, "It is running already.");
    throw new Refused(hasCode(error, "invalid_argument") ? 400 : 409, `That failed with ${preview(error, 500)}`);
  }
}

export function kill(order: Order, process: Process): void {
  announce(order, process.logFields(), `kills ${process.describe()}`);
  sendExit(process, "kill");
}

export function switchDebug(order: Order): void {
  const { debug } = order.session;
  const isOn = order.query.get("on") === "true";
  if (debug.state !== (isOn ? "off" : "page")) return;
  announce(order, {}, `turns debug ${isOn ? "on" : "off"}`);
  if (isOn) debug.turnOn();
  else debug.turnOff();
}

export async function restartChild(order: Order, supervisor: Process): Promise<string> {
  const child = order.query.get("child") ?? "";
  if ((supervisions.get(supervisor)?.strategy ?? "dynamic") === "dynamic")
    throw new Refused(400, "That process keeps no stopped children.");
  const fields = { supervisor: String(supervisor), child };
  announce(order, fields, `restarts child ${preview(child)} of ${supervisor.describe()}`);
  await finish(plainCall(supervisor, "restartChild", child, Infinity));
  return "Restarted.";
}

export async function unpark(order: Order, action: "retry" | "drop"): Promise<string> {
  const { session, query } = order;
  const source = sourceFor(session, query);
  const [first, last] = [integerIn(query, "first", 0), integerIn(query, "last")];
  const [does, done] = action === "retry" ? ["retries", "Retried"] : ["drops", "Dropped"];
  const which = first === last ? `cast ${first}` : `casts with ids from ${first} to ${last}`;
  const fields = { entity: source.type, first, last };
  announce(order, fields, `${does} the parked ${which} of ${source.type}`);
  const work = source.unpark(action, first, last).then((count) => {
    const outcome = `${done} ${count} parked cast${count === 1 ? "" : "s"}`;
    if (first !== last) log("info", { ...fields, count }, `${outcome} of ${source.type}`);
    return `${outcome}.`;
  });
  return finish(work);
}

export async function cancelJob(order: Order): Promise<string> {
  const { session, query } = order;
  const source = sourceFor(session, query);
  const [key, id] = [query.get("key") ?? "", query.get("id") ?? ""];
  const hasMoved = new Refused(409, "That key is changing hands. Try again.");
  if (!placeOf(session, query).isHere) throw hasMoved;
  const does = query.has("failed") ? "dismisses the failed" : "cancels";
  announce(order, { entity: source.type, key, id }, `${does} job ${preview(id)} of ${source.type} ${preview(key, 80)}`);
  const outcome = await finish(source.cancelJob(key, id));
  if (outcome === "moved") throw hasMoved;
  if (outcome === "ended") throw new Refused(409, "That job had already ended, so nothing was cancelled.");
  return outcome === "dismissed" ? "That job had failed. Its record is deleted." : "Cancelled.";
}
