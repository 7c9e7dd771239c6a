import { randomBytes } from "node:crypto";
import { BeamishError, type Steps } from "@beamish/actors";
import { checkBoolean, checkOptions, checkText, invalid, preview } from "@beamish/actors/util";
import { BaseHandle, compile, type Instance, instanceOf, ServerDefinition } from "@beamish/otp/internal";
import { Guard, hostInUrl } from "./http/guard.ts";
import { Listener } from "./http/listener.ts";
import type { ObserverApi, ObserverOptions } from "./types.ts";
import { Dashboard } from "./views/dashboard.ts";

type Settings = { readonly [Name in keyof ObserverOptions]-?: NonNullable<ObserverOptions[Name]> };

/** Requests are answered outside any process, so the page works on a system whose run queue is long. */
const code = compile({
  name: "Observer",
  *init(settings: Settings, instance: Instance): Steps<string> {
    const { host, token, allowedHosts } = settings;
    const { process, self } = instance;
    const dashboard = new Dashboard(process.runtime, settings);
    const listener = new Listener(new Guard([host, ...allowedHosts], token), dashboard, (error) =>
      instance.stop(error),
    );
    process.watch({
      onExit(): void {
        listener.close();
        dashboard.stop();
      },
    });
    const port = yield* self.wait((signal) => listener.listen(host, settings.port, signal));
    const isWildcard = host === "0.0.0.0" || host === "::";
    return `http://${hostInUrl(isWildcard ? (allowedHosts[0] ?? "127.0.0.1") : host)}:${port}/?token=${token}`;
  },
  formatState: () => undefined,
});

class RunningObserver extends BaseHandle {
  get url(): string {
    const instance = instanceOf(this.pid);
    if (instance?.code === code && typeof instance.state === "string") return instance.state;
    throw new BeamishError("noproc", `url: no observer is running on this node at ${preview(this.address)}`);
  }
}

class ObserverDefinition extends ServerDefinition<RunningObserver> {
  protected override prepare(arg: unknown = {}): Settings {
    checkOptions("Observer", arg, ["port", "host", "allowedHosts", "token", "showStates", "allowKill"]);
    const options = arg as ObserverOptions;
    const { port = 0, host = "127.0.0.1", allowedHosts = [], token = randomBytes(24).toString("base64url") } = options;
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
    if (typeof token !== "string" || !/^[\w-]{16,200}$/.test(token)) {
      throw new BeamishError("invalid_argument", 'Observer: token must be 16 to 200 letters, digits, "_" and "-"');
    }
    return {
      port,
      host: checkText("Observer: host", host),
      allowedHosts: [...allowedHosts],
      token,
      showStates: checkBoolean("Observer: showStates", options.showStates ?? false),
      allowKill: checkBoolean("Observer: allowKill", options.allowKill ?? false),
    };
  }
}

/**
 * A live view of this node in the browser: its processes, trees, crashes, nodes and entities.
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
