import { escapeName, unescapeName } from "../node/names.ts";

/** Any name as one token of a subject or a key, where it can't be a wildcard or a separator. */
export function tokenOf(name: string): string {
  return escapeName(name, /[^\w-]/g);
}

/** The subjects of one cluster. Those that carry something end in its sender. */
export class Subjects {
  private readonly root: string;

  constructor(cluster: string) {
    this.root = `beamish.${cluster}`;
  }

  /** Without `from`, it is the pattern for all senders. */
  packets(to: string, from?: string): string {
    return `${this.root}.to.${tokenOf(to)}.${from === undefined ? "*" : tokenOf(from)}`;
  }

  /** Where each node says, again and again, that it is there. */
  presence(from?: string): string {
    return `${this.root}.here.${from === undefined ? "*" : tokenOf(from)}`;
  }

  /** Answered by the node that has this name. The server itself says so if there is none. */
  node(name: string): string {
    return `${this.root}.node.${tokenOf(name)}`;
  }

  /** Answered by the node that has made this claim to a name, from before it knows whether it has won. */
  claim(id: string): string {
    return `${this.root}.claim.${tokenOf(id)}`;
  }

  includes(subject: string): boolean {
    return subject.startsWith(`${this.root}.`);
  }

  senderOf(subject: string): string {
    return unescapeName(subject.slice(subject.lastIndexOf(".") + 1));
  }
}
