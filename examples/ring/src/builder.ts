import { defineServer } from "beamish/otp";
import { arc, type Member } from "./ring.ts";

/** Spawns its node's part of a ring. */
export const Builder = defineServer({
  name: "Builder",
  init: () => {},
  calls: {
    arc: (_ctx, { size, next }: { size: number; next: Member }) => arc(size, next),
    ping: () => {},
  },
});
