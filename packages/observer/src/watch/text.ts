import { cut } from "@beamish/actors/util";

/** Users' text, as much of it as the page needs. */
export function clip(text: string, limit = 200): string {
  return cut(text, limit);
}

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(1)} s`;
}
