import { randomBytes } from "node:crypto";
import { BeamishError, type Steps } from "@beamish/actors";
import { checkBoolean, checkOptions, checkText, invalid, preview } from "@beamish/actors/util";
import { BaseHandle, compile, type Instance, instanceOf, ServerDefinition } from "@beamish/otp/internal";
import { Dashboard } from "./fleet/dashboard.ts";
import { Guard, hostInUrl } from "./http/guard.ts";
import { Listener } from "./http/listener.ts";
import { serveFetch, serveNode } from "./http/mount.ts";
import { Site } from "./http/site.ts";
import type { ObserverApi, ObserverHandle, ObserverOptions } from "./types.ts";
import { Agent } from "./views/agent.ts";

type Settings = { readonly [Name in keyof ObserverOptions]-?: NonNullable<ObserverOptions[Name]> };

interface Running {
  readonly site: Site;
  readonly url: string | undefined;
}

const OPTIONS = ["listen", "port", "host", "allowedHosts", "token", "showStates", "allowKill", "allowActions"];

/** Requests are answered outside any process, so the page works on a system whose run queue is long. */
const code = compile({
  name: "Observer",
  *init(settings: Settings, instance: Instance): Steps<Running> {
    const { host, token, allowedHosts, showStates, allowKill, allowActions } = settings;
    const { process, self } = instance;
    const permissions = { showStates, allowKill, allowActions };
    const agent = new Agent(process.runtime, permissions);
    const site = new Site(new Guard([host, ...allowedHosts], token), new Dashboard(agent, permissions));
    process.watch({ onExit: () => agent.stop() });
    if (!settings.listen) return { site, url: undefined };
    const listener = new Listener(site, (error) => instance.stop(error));
    process.watch({ onExit: () => listener.close() });
    const port = yield* self.wait((signal) => listener.listen(host, settings.port, signal));
    const isWildcard = host === "0.0.0.0" || host === "::";
    const name = hostInUrl(isWildcard ? (allowedHosts[0] ?? "127.0.0.1") : host);
    return { site, url: `http://${name}:${port}/?token=${token}` };
  },
  formatState: () => undefined,
});

class RunningObserver extends BaseHandle {
  get url(): string {
    const running = runningAt(this);
    if (running === undefined)
      throw new BeamishError("noproc", `url: no observer is running on this node at ${preview(this.address)}`);
    if (running.url !== undefined) return running.url;
    throw new BeamishError("unsupported", "url: with `listen: false`, the observer has no address of its own");
  }

  // Getters, so that each can be passed on alone. A handle by name finds the observer afresh for each request.

  get handle(): ObserverHandle["handle"] {
    return (request, response) => serveNode(runningAt(this)?.site, request, response);
  }

  get fetch(): ObserverHandle["fetch"] {
    return (request) => serveFetch(runningAt(this)?.site, request);
  }
}

function runningAt({ pid }: BaseHandle): Running | undefined {
  const instance = instanceOf(pid);
  return instance?.code === code && instance.hasState ? (instance.state as Running) : undefined;
}

class ObserverDefinition extends ServerDefinition<RunningObserver> {
  protected override prepare(arg: unknown = {}): Settings {
    checkOptions("Observer", arg, OPTIONS);
    const options = arg as ObserverOptions;
    const { port = 0, host = "127.0.0.1", allowedHosts = [], token = randomBytes(24).toString("base64url") } = options;
    const listen = checkBoolean("Observer: listen", options.listen ?? true);
    if (!listen && (options.port !== undefined || options.host !== undefined))
      throw new BeamishError("invalid_argument", "Observer: port and host have no use with `listen: false`");
    if (listen && token === false) {
      const why = "since nothing else would guard its own port";
      throw new BeamishError("invalid_argument", `Observer: \`token: false\` needs \`listen: false\`, ${why}`);
    }
    if (!Number.isInteger(port) || port < 0 || port > 65_535)
      throw invalid("Observer: port", "a whole number from 0 to 65535", port);
    if (
      !Array.isArray(allowedHosts) ||
      !allowedHosts.every(
        (name) => typeof name === "string" && /^([\w.-]+|\[?[\da-f]*:[\da-f]*:[\da-f:]*\]?)$/i.test(name),
      )
    ) {
      throw invalid("Observer: allowedHosts", "a list of host names, without schemes or ports", allowedHosts);
    }
    if (token !== false && (typeof token !== "string" || !/^[\w-]{16,200}$/.test(token))) {
      throw new BeamishError("invalid_argument", 'Observer: token must be 16 to 200 letters, digits, "_" and "-"');
    }
    return {
      listen,
      port,
      host: checkText("Observer: host", host),
      allowedHosts: [...allowedHosts],
      token,
      showStates: checkBoolean("Observer: showStates", options.showStates ?? false),
      allowKill: checkBoolean("Observer: allowKill", options.allowKill ?? false),
      allowActions: checkBoolean("Observer: allowActions", options.allowActions ?? false),
    };
  }
}

/**
 * A live view in the browser of this node and those that it knows: their troubles, processes, trees and entities.
 *
 * @example
 * const observer = await Observer.start({ port: 0 });
 * console.log(`Open ${observer.url}`);
 * await observer.stop();
 */
export const Observer = new ObserverDefinition(
  code,
  (address) => new RunningObserver(address),
) as unknown as ObserverApi;
