/** A transport's way to one other node. It may lose packets, but a connection over it notices. */
export interface Route {
  readonly largestPacket: number;
  /** How many bytes may be on their way, unacknowledged. */
  readonly window: number;
  /** How many milliseconds of silence end a connection. */
  readonly heartbeatTimeout: number;
  /** It may keep the packet, and must not throw. */
  transmit(packet: Buffer): void;
  /** Runs `absent`, later, if the transport can tell that no such node is there. */
  probe?(absent: () => void): void;
  /**
   * Whether the transport knows that the other node has been alive within the last quarter of `heartbeatTimeout`, and
   * would end the connection if that node had lost a packet that it sent. An idle connection then needs no heartbeat.
   */
  vouches?(): boolean;
  /** A connection over this route has ended. */
  closed?(reason: DownReason): void;
}

/**
 * Why a connection ended: the other node ended it or stopped (`closed`), it missed its heartbeats (`silent`), packets
 * were lost (`gap`) or made no sense (`malformed`), it fell too far behind (`overflow`), there is no way to it
 * (`unreachable`), or this node stopped (`stopped`).
 */
export type DownReason = "closed" | "silent" | "gap" | "malformed" | "overflow" | "unreachable" | "stopped";
