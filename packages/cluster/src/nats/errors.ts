/** The client is loaded on demand, so its errors are told by their members. */

/** Whether the server said that nobody listens on the subject of a request. */
export function hasNoResponders(error: unknown): boolean {
  return (error as { isNoResponders?(): boolean } | undefined)?.isNoResponders?.() === true;
}

/** The server's refusal to let this user publish or subscribe, if that is what an error comes to. */
export function denialIn(error: unknown): (Error & { readonly subject: string }) | undefined {
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (cause.name === "PermissionViolationError") return cause as Error & { subject: string };
  }
}

export function lacksJetStream(error: unknown): boolean {
  return error instanceof Error && error.name === "JetStreamNotEnabled";
}
