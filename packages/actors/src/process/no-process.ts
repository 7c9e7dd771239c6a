import { preview } from "../base/preview.ts";
import { deadLetter } from "./dead-letter.ts";
import { type ExitHook, Peer, runExitHook } from "./peer.ts";

/** Stands where a pid is needed and there is no process: for code outside any process, and for an unbound name. */
export class NoProcess extends Peer {
  private readonly name: string | undefined;

  constructor(name?: string) {
    super();
    this.name = name;
  }

  get alive(): boolean {
    return false;
  }

  deliver(message: unknown): boolean {
    deadLetter(this.name ?? this, message, "noproc");
    return true;
  }

  post(signal: unknown): void {
    this.deliver(signal);
  }

  addLink(from: Peer): void {
    from.linkBroke(this, "noproc");
  }

  watch(hook: ExitHook): void {
    runExitHook(hook, this, "noproc");
  }

  exitSignal(): void {}
  removeLink(): void {}
  linkBroke(): void {}
  unwatch(): void {}

  toString(): string {
    return "<0.0>";
  }

  override describe(): string {
    return this.name === undefined ? this.toString() : `the unregistered name ${preview(this.name)}`;
  }
}

/** The sender of an exit signal that came from outside any process. */
export const noProcess: Peer = new NoProcess();
