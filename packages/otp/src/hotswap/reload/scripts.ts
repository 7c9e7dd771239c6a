import type { Debugger, Session } from "node:inspector";

export interface Script {
  readonly isModule: boolean;
  readonly source: string;
}

const TRAILERS = /^\/\/# source(Mapping)?URL=.*$/gm;

/**
 * The code that V8 has compiled, by URL. For a module that was imported before the first reload, nothing else says
 * what is running: a file's times change without its content, and it may have been saved just after it was read.
 */
export class Scripts {
  private readonly parsed = new Map<string, Debugger.ScriptParsedEventDataType>();
  private session: Session | null = null;

  async get(url: string): Promise<Script | undefined> {
    const session = this.session ?? (await this.connect());
    const script = this.parsed.get(url);
    if (script === undefined) return undefined;
    const source = await new Promise<string>((resolve, reject) => {
      session.post("Debugger.getScriptSource", { scriptId: script.scriptId }, (error, result) =>
        error ? reject(error) : resolve(result.scriptSource),
      );
    });
    return { isModule: script.isModule === true, source: comparable(source) };
  }

  /** The session is inside this process, and opens no port. */
  private async connect(): Promise<Session> {
    const session = new (await import("node:inspector")).Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => {
      this.parsed.set(params.url, params);
      const { embedderName } = params as { embedderName?: string };
      if (embedderName) this.parsed.set(embedderName, params);
    });
    this.session = session;
    const enabled = new Promise((resolve) => session.post("Debugger.enable", resolve));
    session.post("Debugger.setSkipAllPauses", { skip: true });
    // Node has told of every script by now, but Deno tells later.
    await enabled;
    return session;
  }

  close(): void {
    this.session?.disconnect();
  }
}

/** A source without its URL comments or its outer whitespace, so that two copies compare equal. */
export function comparable(source: string): string {
  return source.replace(TRAILERS, "").trim();
}
