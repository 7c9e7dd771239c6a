import { BeamishError, type UpgradeReport } from "@beamish/actors";
import { preview } from "@beamish/actors/util";
import type { Code } from "../server/code.ts";
import { BaseDefinition } from "../server/definition.ts";
import { currentOf, lineageOf, type Version } from "../server/lineage.ts";
import { type ModuleCode, moduleCodes } from "./module.ts";

/** The code behind what `defineServer`, `defineMachine`, `defineEntity` or `defineModule` returned. */
export function versionOf(definition: unknown): Version | undefined {
  const version = definition instanceof BaseDefinition ? definition.code : moduleCodes.get(definition as object);
  return version?.kind === "built-in" ? undefined : version;
}

/** One behaviour's or module's step from its current version to another. */
export class Change {
  readonly old: Version;
  readonly next: Version;
  instances = 0;

  constructor(old: Version, next: Version, allowDropped: boolean) {
    this.old = currentOf(old);
    this.next = next;
    if (old.kind !== next.kind) throw this.failure(`a ${old.kind} can't become a ${next.kind}`);
    if (old.kind === "entity") this.checkEntity();
    // Whatever `next` has itself been upgraded to is switched too.
    const dropped = [...new Set([...onlyIn(this.old, next), ...onlyIn(currentOf(next), next)])];
    if (dropped.length > 0 && !allowDropped) {
      throw this.failure(`the new version drops ${preview(dropped)}; if that is meant, pass { allowDropped: true }`);
    }
  }

  /** Most of an entity's instances are rows in a store, which keep their name, and can't go back a version. */
  private checkEntity(): void {
    const { old, next } = this;
    if (old.name !== next.name) throw this.failure(`an entity's name can't change, here to ${preview(next.name)}`);
    if (numberOf(next) < numberOf(old)) throw this.failure(`an entity can't go back to version ${numberOf(next)}`);
    if (numberOf(next) > numberOf(old) && (next as Code).migrate === undefined) {
      throw this.failure("an entity's new version needs a `migrate`");
    }
  }

  /** Whether an instance that runs this code is to switch. */
  covers(code: Version): boolean {
    const lineage = lineageOf(code);
    return code !== this.next && (lineage === lineageOf(this.old) || lineage === lineageOf(this.next));
  }

  failure(why: string, options?: ErrorOptions): BeamishError {
    return new BeamishError(
      "upgrade_failed",
      `The upgrade of ${preview(this.old.name)} changed nothing: ${why}`,
      options,
    );
  }

  report(duration: number): UpgradeReport {
    const { old, next, instances } = this;
    const [from, to] = [numberOf(old), numberOf(next)];
    return { name: next.name, from, to, instances, added: onlyIn(next, old), dropped: onlyIn(old, next), duration };
  }
}

export function numberOf({ version }: Version): number {
  return version ?? 1;
}

/** A call that becomes a cast is both dropped and added. */
function onlyIn(version: Version, other: Version): string[] {
  const others = tablesOf(other);
  return tablesOf(version).flatMap((table, index) => [...table.keys()].filter((key) => !others[index]?.has(key)));
}

function tablesOf(version: Version): ReadonlyMap<string, unknown>[] {
  if (version.kind === "module") return [(version as ModuleCode).functions];
  return [(version as Code).calls, (version as Code).casts];
}
