import { memoryStore } from "beamish/entities";
import { storeSuite } from "./store-suite.ts";

storeSuite(() => ({ store: memoryStore() }));
