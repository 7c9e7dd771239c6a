/** The page asks again only after its last answer has come, so a slow page asks slowly, and nothing queues for it. */

import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { type About, type Answer, PAGE_HEADER } from "../src/protocol.ts";

const EVERY_MS = 1000;
const SOON_MS = 120;
const PATIENCE_MS = 3000;
const ACTION_PATIENCE_MS = 12_000;

const token = new URLSearchParams(location.search).get("token") ?? "";

export type Status = "connecting" | "live" | "silent" | "lost" | "refused";

export interface Link {
  /** From the last answer. */
  readonly about: About | undefined;
  readonly isPaused: boolean;
  /** Rises with each action, so that every view asks again at once. */
  readonly round: number;
  report(status: Status, about?: About): void;
  /** An action has ended. */
  conclude(outcome: Outcome): void;
}

export const LinkContext = createContext<Link>({
  about: undefined,
  isPaused: false,
  round: 0,
  report() {},
  conclude() {},
});

/** The key of the node that a view is of. Until one is known, questions go to whichever node serves the page. */
export const NodeContext = createContext<string | undefined>(undefined);

/** `path` is a name, and perhaps a query. It goes to the page's own address, wherever that has been mounted. */
function ask(path: string, node: string | undefined, method: "GET" | "POST"): Promise<Response> {
  const [name = "", search] = path.split("?");
  const query = new URLSearchParams(search);
  query.set("ask", name);
  if (node) query.set("node", node);
  const signal = AbortSignal.timeout(method === "GET" ? PATIENCE_MS : ACTION_PATIENCE_MS);
  return fetch(`?${query}`, { method, headers: { [PAGE_HEADER]: token || "page" }, signal, redirect: "manual" });
}

export interface Outcome {
  readonly isDone: boolean;
  readonly text: string | undefined;
}

export async function act(path: string, node?: string): Promise<Outcome> {
  try {
    const response = await ask(path, node, "POST");
    if (response.ok) return { isDone: true, text: (await response.json()) ?? undefined };
    return { isDone: false, text: (await response.text()).slice(0, 1000) || "The request was refused." };
  } catch {
    return { isDone: false, text: "The program didn't answer. It may yet do what was asked." };
  }
}

/** A login that has run out answers with a redirect. */
const isRefusal = ({ status, type }: Response): boolean =>
  status === 401 || status === 403 || type === "opaqueredirect";

export interface Live<Data> {
  /** Undefined until it is first known, and null if there is no such thing. */
  readonly data: Data | null | undefined;
  /** Whether that is the answer to an earlier question. */
  readonly isOutdated: boolean;
  readonly isPartial: boolean;
  /** Why there is no data now, if a node or the store couldn't give it. */
  readonly failure: string | undefined;
}

export function useLive<Data>(path: string): Live<Data> {
  const { report, isPaused, round } = useContext(LinkContext);
  const node = useContext(NodeContext);
  const [shown, show] = useState<{
    path: string;
    data: Data | null | undefined;
    isPartial: boolean;
    failure?: string | undefined;
  }>();

  useEffect(() => {
    let [isOver, timer] = [false, 0];
    async function poll(isFirst: boolean): Promise<void> {
      // A tab that nobody sees costs the program nothing.
      const wait = document.hidden && !isFirst ? SOON_MS : await once();
      if (!isOver && (!isPaused || wait === SOON_MS)) timer = setTimeout(poll, wait, false);
    }
    async function once(): Promise<number> {
      try {
        const response = await ask(path, node, "GET");
        const answer: Answer<Data> | undefined = response.ok ? await response.json() : undefined;
        const failure = response.status === 400 ? await response.text() : answer?.failure;
        if (isOver) return EVERY_MS;
        report(response.ok || failure !== undefined ? "live" : isRefusal(response) ? "refused" : "lost", answer?.about);
        if (failure !== undefined) show({ path, data: undefined, isPartial: false, failure });
        else if (answer !== undefined && (answer.data !== null || !answer.isPartial))
          show({ path, data: answer.data, isPartial: answer.isPartial });
        return answer?.isPartial ? SOON_MS : EVERY_MS;
      } catch (error) {
        if (!isOver) report((error as Error).name === "TimeoutError" ? "silent" : "lost");
        return EVERY_MS;
      }
    }
    void poll(true);
    return () => {
      isOver = true;
      clearTimeout(timer);
    };
  }, [path, node, isPaused, round, report]);

  return {
    data: shown?.data,
    isOutdated: shown?.path !== path,
    isPartial: shown?.isPartial ?? true,
    failure: shown?.failure,
  };
}
