export { Observer } from "./observer.ts";
export type { ObserverHandle, ObserverOptions } from "./types.ts";
