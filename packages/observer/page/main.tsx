import { render } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import type { About } from "../src/protocol.ts";
import { LinkContext, type Status } from "./connection.ts";
import { brief, clock } from "./format.ts";
import type { View } from "./parts.tsx";
import { CrashesView } from "./views/crashes.tsx";
import { EntitiesView } from "./views/entities.tsx";
import { NodesView } from "./views/nodes.tsx";
import { OverviewView } from "./views/overview.tsx";
import { ProcessView } from "./views/process.tsx";
import { ProcessesView } from "./views/processes.tsx";
import { TraceView } from "./views/trace.tsx";
import { TreesView } from "./views/trees.tsx";

interface Route {
  readonly name: string;
  readonly title: string;
  readonly view: (props: { argument: string }) => View;
  isListed?(about: About | undefined): boolean | undefined;
}

const OVERVIEW: Route = { name: "overview", title: "Overview", view: OverviewView };
const ROUTES: readonly Route[] = [
  OVERVIEW,
  { name: "trees", title: "Trees", view: TreesView },
  { name: "processes", title: "Processes", view: ProcessesView },
  { name: "process", title: "Process", view: ProcessView, isListed: () => false },
  { name: "crashes", title: "Crashes", view: CrashesView },
  { name: "trace", title: "Trace", view: TraceView },
  { name: "nodes", title: "Nodes", view: NodesView, isListed: (about) => about?.hasNodes },
  { name: "entities", title: "Entities", view: EntitiesView, isListed: (about) => about?.hasEntities },
];

const TROUBLES: Partial<Record<Status, string>> = {
  silent: "The program isn't answering. Something may be holding its thread.",
  lost: "The connection is lost. The program may have stopped.",
  refused: "The program refuses this page's token. If it has restarted, open its new address.",
};

function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    addEventListener("hashchange", () => {
      setHash(location.hash);
      // The link that was followed has gone, and the keyboard would be left nowhere.
      if (!document.activeElement?.closest("nav")) document.querySelector("main")?.focus();
    });
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      if (!location.hash.startsWith("#processes")) location.hash = "processes";
      setTimeout(() => document.getElementById("search")?.focus(), 50);
    });
  }, []);
  return hash;
}

function App(): View {
  const hash = useHash();
  const [, name, argument = ""] = /^#(\w*)\/?(.*)$/.exec(hash) ?? [];
  const route = ROUTES.find((one) => one.name === name) ?? OVERVIEW;
  const [{ status, about }, setLink] = useState<{ status: Status; about?: About | undefined }>({
    status: "connecting",
  });
  const report = useCallback(
    (status: Status, about?: About) => setLink((last) => ({ status, about: about ?? last.about })),
    [],
  );
  const [isPaused, setPaused] = useState(false);
  const trouble = TROUBLES[status];
  useEffect(() => {
    document.title = `${trouble ? "Disconnected" : route.title} · ${about?.title ?? "Beamish"}`;
  });

  const listed = ROUTES.filter(({ isListed }) => isListed === undefined || isListed(about));
  return (
    <LinkContext.Provider value={{ about, isPaused, report }}>
      <header>
        <p class="brand">
          <b>Beamish</b> <span class="quiet">{about?.title}</span>
        </p>
        <nav aria-label="Views">
          {listed.map(({ name, title }) => (
            <a
              key={name}
              href={`#${name}`}
              aria-current={
                name === route.name || (name === "processes" && route.name === "process") ? "page" : undefined
              }
            >
              {title}
              {name === "crashes" && !!about?.recentCrashes && (
                <span class="tag bad" title="In the last minute">
                  {brief(about.recentCrashes)}
                </span>
              )}
            </a>
          ))}
        </nav>
        <div class="controls">
          <span class={`status ${trouble ? "restarting" : isPaused ? "stopped" : "running"}`}>
            <span class="dot" />{" "}
            {trouble ? "Disconnected" : isPaused ? "Paused" : status === "live" ? "Live" : "Connecting"}
          </span>
          <button type="button" onClick={() => setPaused(!isPaused)}>
            {isPaused ? "Resume" : "Pause"}
          </button>
        </div>
      </header>
      <div role="alert">
        {trouble && (
          <p class="banner">
            {trouble} {about && `What you see is from ${clock(about.time)}.`} {isPaused || "Trying again."}
          </p>
        )}
      </div>
      <main tabIndex={-1} class={trouble && "stale"}>
        <h1 class="unseen">{route.title}</h1>
        <route.view key={hash} argument={argument} />
      </main>
    </LinkContext.Provider>
  );
}

render(<App />, document.body.appendChild(document.createElement("div")));
