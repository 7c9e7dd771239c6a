import type { Op } from "@beamish/actors";
import { attemptWithSignal } from "@beamish/actors/internal";
import { opFor } from "@beamish/actors/seams";
import { checkDelay, checkOptions, checkSignal, invalid } from "@beamish/actors/util";
import { CALL_TIMEOUT, currentOf } from "@beamish/otp/internal";
import { EntityAddress, type EntityCode } from "../entity/code.ts";
import type { Message } from "../entity/delivery.ts";
import { checkHasLog } from "../entity/log-code.ts";
import { LARGEST_SIZE } from "../entity/settings.ts";
import { encode } from "../format/encode.ts";
import { checkId } from "../format/keys.ts";
import { escapeText } from "../format/text.ts";
import type { FollowOptions, HistoryOptions, HistoryPage, LogFollower } from "../log-types.ts";
import { feedFor } from "../logs/feeds.ts";
import { Follower } from "../logs/follower.ts";
import { History } from "../logs/history.ts";
import { checkCursor } from "../logs/pages.ts";
import { Request } from "../routing/request.ts";
import { routerFor } from "../routing/router.ts";
import type { RequestOptions } from "../types.ts";

const OPTIONS = ["id", "timeout", "signal"];

export class KeyHandle extends EntityAddress {
  readonly type: string;
  readonly key: string;
  // Truly private, so that handles print and compare by their type and key.
  readonly #code: EntityCode;

  constructor(code: EntityCode, key: string) {
    super();
    this.type = code.name;
    this.key = key;
    this.#code = code;
  }

  get code(): EntityCode {
    return currentOf(this.#code);
  }

  call(request: string, payload?: unknown, options?: RequestOptions): Op<unknown> {
    return attemptWithSignal("call", options, () => this.send("call", request, payload, options));
  }

  cast(request: string, payload?: unknown, options?: RequestOptions): Op<unknown> {
    return attemptWithSignal("cast", options, () => this.send("cast", request, payload, options));
  }

  history(options: HistoryOptions = {}): Op<HistoryPage> {
    return attemptWithSignal("history", options, () => {
      checkHasLog("history", this.code);
      return new History(this.type, this.key, options);
    });
  }

  follow(options: FollowOptions = {}): LogFollower {
    checkOptions("follow", options, ["after", "signal"]);
    checkHasLog("follow", this.code);
    const [after, signal] = [
      checkCursor("follow: after", options.after),
      checkSignal("follow: signal", options.signal),
    ];
    return new Follower(String(this), after, signal, () => feedFor(this.type, this.key));
  }

  private send(
    kind: Message["kind"],
    request: string,
    given: unknown,
    options: RequestOptions | undefined,
  ): Op<unknown> {
    const { type, key } = this;
    if (typeof request !== "string") throw invalid(`${kind}: request`, "a string", request);
    if (options !== undefined) checkOptions(kind, options, OPTIONS);
    const timeout = options?.timeout === undefined ? CALL_TIMEOUT : checkDelay(`${kind}: timeout`, options.timeout);
    const id = options?.id === undefined ? undefined : escapeText(checkId(`${kind}: id`, options.id));
    const router = routerFor(type);
    const payload = kind === "call" ? given : encode(given, "payload", router.host?.settings.maxSize ?? LARGEST_SIZE);
    const made = new Request({ type, key, kind, request, payload, id, isFirst: false, mayBeResent: false }, timeout);
    router.send(made);
    return opFor(made);
  }
}
