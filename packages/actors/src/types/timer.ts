/** A message that is yet to be sent. It keeps Node alive until then. */
export interface Timer {
  /** Returns whether it was still pending. */
  cancel(): boolean;
}
