import { BeamishError, type Via } from "@beamish/actors";
import { NameSlot, type Peer } from "@beamish/actors/internal";
import { preview } from "@beamish/actors/util";
import { checkClusterWideName } from "../node/names.ts";
import { thisNode } from "../node/node.ts";

class GlobalName extends NameSlot {
  private readonly name: string;

  constructor(name: string) {
    super();
    this.name = name;
  }

  lookup(): Peer | undefined {
    return thisNode().ownerOf(this.name);
  }

  bind(): never {
    throw new BeamishError(
      "invalid_argument",
      `${this} needs the cluster's agreement: take it with \`Singleton.start\``,
    );
  }

  unbind(): never {
    throw new BeamishError("invalid_argument", `${this} is freed by stopping its \`Singleton\``);
  }

  toString(): string {
    return `globalName(${preview(this.name)})`;
  }
}

/** The name of a `Singleton`, for `send`, `at`, `monitor` and `whereis`. It leads to the owner, on whichever node. */
export function globalName<M = unknown>(name: string): Via<M> {
  return new GlobalName(checkClusterWideName("globalName: name", name));
}
