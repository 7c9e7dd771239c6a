/** Handlers by request. It is a `Map`, so that `"toString"` and `"__proto__"` are requests like any other. */
export class HandlerTable<Handler> extends Map<string, Handler> {
  private lastRequest = "";
  private lastHandler: Handler | undefined = undefined;

  /** As `get`, for a table that no longer changes. Requests come in runs, and a lookup is a sixth of a cast. */
  find(request: string): Handler | undefined {
    return (request === this.lastRequest && this.lastHandler) || this.lookUp(request);
  }

  private lookUp(request: string): Handler | undefined {
    const handler = this.get(request);
    // An unknown request may be anything, of any size, and mustn't be kept.
    if (handler === undefined) return undefined;
    this.lastRequest = request;
    this.lastHandler = handler;
    return handler;
  }
}
