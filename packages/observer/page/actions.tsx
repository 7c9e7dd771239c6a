/** The buttons that change something. How each went is told in one place, since its row may be gone by then. */

import { useContext, useEffect, useRef, useState } from "preact/hooks";
import type { ParkedRange, ProcessRow, StoppedChild } from "../src/protocol.ts";
import { act, LinkContext, NodeContext } from "./connection.ts";
import { plural } from "./format.ts";
import type { View } from "./parts.tsx";

interface Deed {
  readonly path: string;
  readonly label: string;
  /** What to ask first. */
  readonly question?: string | undefined;
  readonly isHarsh?: boolean | undefined;
  /** The key of its node, if that isn't the view's. */
  readonly node?: string | undefined;
}

export function Action(deed: Deed): View {
  const { conclude } = useContext(LinkContext);
  const viewed = useContext(NodeContext);
  // What is confirmed is what was asked, whatever the view has come to show meanwhile.
  const [asked, setAsked] = useState<Deed>();
  const [isBusy, setBusy] = useState(false);

  async function run({ path, node = viewed }: Deed): Promise<void> {
    setBusy(true);
    conclude(await act(path, node));
    setBusy(false);
  }
  return (
    <>
      <button
        type="button"
        class={deed.isHarsh ? "bad" : undefined}
        disabled={isBusy}
        onClick={() => (deed.question === undefined ? run(deed) : setAsked(deed))}
      >
        {deed.label}
      </button>
      {asked !== undefined && <Confirm deed={asked} onYes={() => run(asked)} onClose={() => setAsked(undefined)} />}
    </>
  );
}

function Confirm({ deed, onYes, onClose }: { deed: Deed; onYes(): void; onClose(): void }): View {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  function accept(): void {
    onYes();
    onClose();
  }
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={deed.label}>
      <p>{deed.question}</p>
      <div class="toolbar">
        <button type="button" onClick={onClose}>
          Go back
        </button>
        <button type="button" class={deed.isHarsh ? "bad" : undefined} onClick={accept}>
          {deed.label}
        </button>
      </div>
    </dialog>
  );
}

/** Shows its buttons only if the page's observer has `allowActions`. */
export function Allowed({ children }: { children: View | View[] }): View | null {
  return useContext(LinkContext).about?.allowActions ? <span class="actions">{children}</span> : null;
}

export function Unpark({ range: { type, count, last } }: { range: ParkedRange }): View {
  const [query, casts] = [`type=${type}&last=${last}`, `${plural(count, "parked cast")} of ${type}`];
  if (!useContext(LinkContext).about?.allowActions)
    return <span class="actions quiet">Retrying needs allowActions.</span>;
  return (
    <Allowed>
      <Action path={`retry-parked?${query}`} label="Retry all" question={`Retry ${casts}, oldest first?`} />
      <Action
        path={`drop-parked?${query}`}
        label="Drop all"
        question={`Drop ${casts}? That can't be undone.`}
        isHarsh
      />
    </Allowed>
  );
}

export function Restart({
  child: { supervisor, child },
  node,
}: {
  child: StoppedChild;
  node?: string | undefined;
}): View {
  return (
    <Allowed>
      <Action
        path={`restart-child?${new URLSearchParams({ id: `${supervisor}`, child })}`}
        label="Restart"
        node={node}
      />
    </Allowed>
  );
}

export function explainPromise(promise: ProcessRow["promise"]): string | undefined {
  if (promise === undefined) return undefined;
  return {
    "debug is off": "Whether that is a call can't be known while debug is off.",
    "debug came later": "Whether that is a call can't be known, as it may have begun before debug.",
    "no call": "Debug sees no open call, so that is likely a query, a timer or a task.",
  }[promise];
}

/** For every node that runs an observer, or for the view's. One whose program has turned `debug` on is left alone. */
export function DebugSwitch({ isForAll }: { isForAll: boolean }): View {
  const { about, conclude } = useContext(LinkContext);
  const viewed = useContext(NodeContext);
  const [wanted, setWanted] = useState<boolean>();
  const nodes = (about?.nodes ?? []).filter(({ key, hasObserver }) => (isForAll ? hasObserver : key === viewed));
  const isOn = nodes.length > 0 && nodes.every(({ debug }) => debug !== "off");
  // The nodes' reports take a moment to show it.
  useEffect(() => setWanted(undefined), [isOn]);

  async function flip(on: boolean): Promise<void> {
    setWanted(on);
    const outcomes = await Promise.all(nodes.map(({ key }) => act(`debug?on=${on}`, key)));
    const failed = outcomes.find(({ isDone }) => !isDone);
    const text = on ? "Debug is on until the last page closes. It follows handlers that begin from now on." : undefined;
    if (failed !== undefined) setWanted(undefined);
    conclude(failed ?? { isDone: true, text });
  }
  return (
    <label title="Follows calls that are made after an await. It slows every promise.">
      <input
        type="checkbox"
        checked={wanted ?? isOn}
        disabled={nodes.every(({ debug }) => debug === "program")}
        onChange={({ currentTarget }) => flip(currentTarget.checked)}
      />
      Debug
    </label>
  );
}
