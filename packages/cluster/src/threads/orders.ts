/** What a thread and the node that started it say outside their connection. */

import type { MessagePort } from "node:worker_threads";

/** The first message on the thread's `parentPort`, which is the user's from then on. */
export interface Boot {
  readonly url: string;
  readonly name: string;
  readonly parent: string;
  readonly maxBuffer: number;
  readonly packets: MessagePort;
  readonly control: MessagePort;
}

export type Order = { readonly type: "meet"; readonly node: string; readonly port: MessagePort } | { type: "stop" };

/** It is `online` once it can answer heartbeats, and `loaded` once the user's module has run. */
export type Report = "online" | "loaded";
