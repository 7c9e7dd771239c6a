import { render } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import type { About } from "../src/protocol.ts";
import { LinkContext, NodeContext, type Outcome, type Status } from "./connection.ts";
import { brief, clock } from "./format.ts";
import { hrefOf, parseHash } from "./links.ts";
import { NodePicker } from "./node-picker.tsx";
import type { View } from "./parts.tsx";
import { CrashesView } from "./views/crashes.tsx";
import { EntitiesView } from "./views/entities.tsx";
import { EntityView } from "./views/entity.tsx";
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
  /** The view that is marked in the menu in its place. */
  readonly under?: string;
  /** Whether it is of all nodes, and not of one. */
  readonly isOfAll?: boolean;
  isListed?(about: About | undefined): boolean | undefined;
}

const OVERVIEW: Route = { name: "overview", title: "Overview", view: OverviewView, isOfAll: true };
const ROUTES: readonly Route[] = [
  OVERVIEW,
  { name: "trees", title: "Trees", view: TreesView },
  { name: "processes", title: "Processes", view: ProcessesView },
  { name: "process", title: "Process", view: ProcessView, under: "processes" },
  { name: "crashes", title: "Crashes", view: CrashesView },
  { name: "trace", title: "Trace", view: TraceView },
  { name: "nodes", title: "Nodes", view: NodesView, isListed: (about) => about?.hasNodes },
  { name: "entities", title: "Entities", view: EntitiesView, isOfAll: true, isListed: (about) => about?.hasEntities },
  { name: "entity", title: "Entity", view: EntityView, isOfAll: true, under: "entities" },
];

const TROUBLES: Partial<Record<Status, string>> = {
  silent: "The program isn't answering. Something may be holding its thread.",
  lost: "The connection is lost. The program may have stopped.",
  refused: "The program refuses this page's token, or your login. If it has restarted, open its new address.",
};

const GOOD_NEWS_MS = 8000;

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
      if (document.getElementById("search") === null)
        location.hash = hrefOf("processes", parseHash(location.hash).node);
      setTimeout(() => document.getElementById("search")?.focus(), 50);
    });
  }, []);
  return hash;
}

function App(): View {
  const hash = useHash();
  const { name, argument, node: chosen } = parseHash(hash);
  const route = ROUTES.find((one) => one.name === name) ?? OVERVIEW;
  // `home` is the node that first answered. Behind a balancer, the next answer may come from another.
  const [{ status, about, home }, setLink] = useState<{
    status: Status;
    about?: About | undefined;
    home?: string | undefined;
  }>({
    status: "connecting",
  });
  const report = useCallback(
    (status: Status, about?: About) =>
      setLink((last) => ({
        status,
        about: about ?? last.about,
        home: about === undefined || about.nodes.some(({ key }) => key === last.home) ? last.home : about.nodes[0]?.key,
      })),
    [],
  );
  const node = chosen ?? home;
  const [{ round, outcome }, setActed] = useState<{ round: number; outcome?: Outcome }>({ round: 0 });
  const conclude = useCallback((outcome: Outcome) => setActed((last) => ({ round: last.round + 1, outcome })), []);
  const dismiss = (): void => setActed((last) => ({ round: last.round }));
  useEffect(dismiss, [hash]);
  useEffect(() => {
    const timer = outcome?.isDone ? setTimeout(dismiss, GOOD_NEWS_MS) : undefined;
    return () => clearTimeout(timer);
  }, [outcome]);
  const recentCrashes = about?.nodes.find(({ key }) => key === node)?.recentCrashes;
  const [isPaused, setPaused] = useState(false);
  const trouble = TROUBLES[status];
  useEffect(() => {
    document.title = `${trouble ? "Disconnected" : route.title} · ${about?.title ?? "Beamish"}`;
  });

  const listed = ROUTES.filter(
    ({ isListed, under }) => under === undefined && (isListed === undefined || isListed(about)),
  );
  return (
    <LinkContext.Provider value={{ about, isPaused, round, report, conclude }}>
      <header>
        <p class="brand">
          <b>Beamish</b> <span class="quiet">{about?.title}</span>
        </p>
        <nav aria-label="Views">
          {listed.map(({ name, title }) => (
            <a
              key={name}
              href={hrefOf(name, chosen)}
              aria-current={name === (route.under ?? route.name) ? "page" : undefined}
            >
              {title}
              {name === "crashes" && !!recentCrashes && (
                <span class="tag bad" title="In the last minute">
                  {brief(recentCrashes)}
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
      <div role="status" class="toast">
        {outcome?.text !== undefined && (
          <p class={outcome.isDone ? "good" : "bad"}>
            <span>{outcome.text}</span>
            <button type="button" onClick={dismiss}>
              Close
            </button>
          </p>
        )}
      </div>
      <main tabIndex={-1} class={trouble && "stale"}>
        <h1 class="unseen">{route.title}</h1>
        <NodeContext.Provider value={node}>
          {route.isOfAll || <NodePicker view={route.under ?? route.name} />}
          <route.view key={route === OVERVIEW ? "overview" : hash} argument={argument} />
        </NodeContext.Provider>
      </main>
    </LinkContext.Provider>
  );
}

render(<App />, document.body.appendChild(document.createElement("div")));
