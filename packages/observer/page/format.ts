const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (value: number): string => Math.round(value).toLocaleString("en");

export const brief = (value: number): string => compact.format(Math.round(value * 10) / 10);

export const plural = (value: number, one: string, many = `${one}s`): string =>
  `${count(value)} ${value === 1 ? one : many}`;

export function duration(ms: number): string {
  if (ms < 1000) return `${brief(ms)} ms`;
  if (ms < 120_000) return `${brief(ms / 1000)} s`;
  return ms < 7_200_000 ? `${Math.round(ms / 60_000)} min` : `${count(ms / 3_600_000)} h`;
}

export const bytes = (value: number): string =>
  value < 2 ** 30 ? `${brief(value / 2 ** 20)} MiB` : `${brief(value / 2 ** 30)} GiB`;

export const clock = (time: number): string => new Date(time).toLocaleTimeString();

/** Both times are the program's, whose clock may differ from the browser's. */
export const ago = (time: number, now: number): string =>
  now - time < 2000 ? "just now" : `${duration(Math.round((now - time) / 1000) * 1000)} ago`;
