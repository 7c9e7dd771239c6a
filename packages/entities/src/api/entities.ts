import { BeamishError, type Exit, type Steps } from "@beamish/actors";
import type { Process } from "@beamish/actors/internal";
import { checkObject, checkOptions, invalid, typeOf } from "@beamish/actors/util";
import type { ChildOptions } from "@beamish/otp";
import { BaseHandle, compile, type Instance, ServerDefinition, unhandled } from "@beamish/otp/internal";
import type { EntityCode } from "../entity/code.ts";
import { SETTINGS, settingsOf } from "../entity/settings.ts";
import { Host, type HostSpec } from "../host/host.ts";
import { BaseStore } from "../store/store.ts";
import type { EntitiesApi, EntitiesSpec } from "../types.ts";
import { Definition } from "./define.ts";

const code = compile({
  name: "Entities",
  *init(spec: HostSpec, instance: Instance): Steps<Host> {
    instance.self.trapExits();
    const host = new Host(instance.process, spec);
    instance.onAskedToStop = (): void => host.stopWaiting();
    yield* host.begin();
    return host;
  },
  info(instance: Instance<Host>, message: unknown): void {
    if (typeOf(message) !== "EXIT") {
      unhandled(instance.process, message, "it takes no messages");
      return;
    }
    const { pid, reason } = message as Exit;
    if (instance.state.helpers.has(pid as Process)) instance.stop(reason);
  },
  terminate: ({ state }: Instance<Host>) => state.stop(),
  formatState: ({ types }: Host) => [...types.values()].map((type) => type.metrics()),
});

class EntitiesDefinition extends ServerDefinition<BaseHandle> {
  override child(arg?: unknown, options: ChildOptions = {}): ReturnType<ServerDefinition<BaseHandle>["child"]> {
    checkObject("Entities.child: options", options);
    return super.child(arg, {
      ...options,
      shutdown: options.shutdown ?? this.shutdown + this.prepare(arg).settings.drain,
    });
  }

  protected override prepare(arg: unknown): HostSpec {
    checkOptions("Entities", arg, ["store", "entities", ...SETTINGS]);
    const spec = arg as EntitiesSpec;
    const { store, entities } = spec;
    if (!(store instanceof BaseStore)) {
      // Only its kind is shown, as it may be a URL with a password.
      const expected = "what sqliteStore, postgresStore or memoryStore returned";
      throw new BeamishError("invalid_argument", `Entities: store must be ${expected}, but got ${typeof store}`);
    }
    if (!Array.isArray(entities) || !entities.every((entity) => entity instanceof Definition)) {
      throw invalid("Entities: entities", "a list of what defineEntity returned", entities);
    }
    const twice = entities.find(({ name }, index) => entities.findIndex((other) => other.name === name) !== index);
    if (twice !== undefined) throw new BeamishError("invalid_argument", `Entities: entities has ${twice.name} twice`);
    return {
      store,
      codes: entities.map((entity) => entity.code as EntityCode),
      settings: settingsOf("Entities", spec),
    };
  }
}

/**
 * Serves entities from a store. Several nodes that run it on one PostgreSQL database share the keys between them.
 *
 * @example
 * const Counter = defineEntity({ name: "Counter", init: () => 0, calls: { add: (ctx) => ++ctx.state } });
 * const entities = await Entities.start({ store: memoryStore(), entities: [Counter] });
 * await Counter.at("visits").call("add");
 * await entities.stop();
 */
export const Entities = new EntitiesDefinition(code, (address) => new BaseHandle(address)) as unknown as EntitiesApi;
