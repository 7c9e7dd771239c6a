/** The page asks again only after its last answer has come, so a slow page asks slowly, and nothing queues for it. */

import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { About, Answer } from "../src/protocol.ts";

const EVERY_MS = 1000;
const SOON_MS = 120;
const PATIENCE_MS = 3000;

const token = new URLSearchParams(location.search).get("token") ?? "";

export type Status = "connecting" | "live" | "silent" | "lost" | "refused";

export interface Link {
  /** From the last answer. */
  readonly about: About | undefined;
  readonly isPaused: boolean;
  report(status: Status, about?: About): void;
}

export const LinkContext = createContext<Link>({
  about: undefined,
  isPaused: false,
  report() {},
});

function ask(path: string, method: string): Promise<Response> {
  const headers = { authorization: `Bearer ${token}` };
  return fetch(`api/${path}`, { method, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
}

/** Gives why it failed, if it did. */
export async function act(path: string): Promise<string | undefined> {
  try {
    const response = await ask(path, "POST");
    return response.ok ? undefined : await response.text();
  } catch {
    return "The program didn't answer.";
  }
}

export interface Live<Data> {
  /** Undefined until it is first known, and null if there is no such thing. */
  readonly data: Data | null | undefined;
  /** Whether that is the answer to an earlier question. */
  readonly isOutdated: boolean;
  refresh(): void;
}

export function useLive<Data>(path: string): Live<Data> {
  const { report, isPaused } = useContext(LinkContext);
  const [shown, show] = useState<{ path: string; data: Data | null }>();
  const [round, setRound] = useState(0);

  useEffect(() => {
    let [isOver, timer] = [false, 0];
    async function poll(isFirst: boolean): Promise<void> {
      // A tab that nobody sees costs the program nothing.
      const wait = document.hidden && !isFirst ? SOON_MS : await once();
      if (!isOver && (!isPaused || wait === SOON_MS)) timer = setTimeout(poll, wait, false);
    }
    async function once(): Promise<number> {
      try {
        const response = await ask(path, "GET");
        const answer: Answer<Data> | undefined = response.ok ? await response.json() : undefined;
        if (isOver) return EVERY_MS;
        report(
          answer !== undefined ? "live" : response.status === 401 || response.status === 403 ? "refused" : "lost",
          answer?.about,
        );
        if (answer !== undefined && (answer.data !== null || !answer.isPartial)) show({ path, data: answer.data });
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
  }, [path, isPaused, round, report]);

  return { data: shown?.data, isOutdated: shown?.path !== path, refresh: () => setRound((last) => last + 1) };
}
