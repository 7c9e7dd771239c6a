/** What calls and casts have in common. */

import { ENVELOPE, type Envelope } from "../process/dead-letter.ts";

/** The `type` under which a mailbox indexes system requests, so that a suspended behaviour can pick them out. */
export const SYSTEM: unique symbol = Symbol("system");

export interface Request extends Envelope {
  readonly request: string;
  readonly payload: unknown;
  /** {@link SYSTEM} if it is for the behaviour itself and not its handlers. No bound applies to those. */
  readonly type: typeof SYSTEM | undefined;
}

export class Cast implements Request {
  readonly request: string;
  readonly payload: unknown;
  readonly type: typeof SYSTEM | undefined;

  constructor(request: string, payload: unknown, type?: typeof SYSTEM) {
    this.request = request;
    this.payload = payload;
    this.type = type;
  }

  get [ENVELOPE](): true {
    return true;
  }

  contents(): unknown {
    return { type: "cast", request: this.request, payload: this.payload };
  }

  bounce(): void {}
}
