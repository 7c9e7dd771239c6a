export { Observer } from "./observer.ts";
export type { ObserverHandle, ObserverOptions, ObserverRequest, ObserverResponse } from "./types.ts";
