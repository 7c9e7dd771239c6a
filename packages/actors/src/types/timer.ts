/** A message that is yet to be sent. It keeps Node alive until then. */
export interface Timer {
  /** Stops the timer, and returns whether it was still pending. A message that it has sent stays in the mailbox. */
  cancel(): boolean;
}
