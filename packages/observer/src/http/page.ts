import { createHash } from "node:crypto";
import { buildPage } from "./build-page.ts";

export interface Page {
  readonly html: string;
  /** It lets the page run its own script and style, ask its own server, and nothing else. */
  readonly policy: string;
}

let page: Promise<Page> | undefined;

/** One document with everything in it, and no data. It is made for the first browser that asks. */
export function loadPage(): Promise<Page> {
  page ??= buildPage().then(({ script, style }) => {
    const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
    const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Beamish observer</title><link rel="icon" href="data:,"><style>${style}</style>`;
    const allowed = `script-src ${hashOf(script)}; style-src ${hashOf(style)}; connect-src 'self'; img-src data:`;
    return {
      html: `<!doctype html><html lang="en"><head>${head}</head><body><script>${script}</script></body></html>`,
      policy: `default-src 'none'; ${allowed}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
    };
  });
  return page;
}
