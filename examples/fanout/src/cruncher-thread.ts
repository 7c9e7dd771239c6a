// What each thread runs.
import { Cruncher } from "./cruncher.ts";

await Cruncher.start(undefined, { name: "cruncher" });
