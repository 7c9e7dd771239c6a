import type { Clock } from "@beamish/actors/seams";

/** Time that passes only in jumps to the alarm. */
export class VirtualClock implements Clock {
  private time = 0;
  private alarm: { readonly time: number; readonly ring: () => void } | null = null;

  get isSet(): boolean {
    return this.alarm !== null;
  }

  /** Whether the alarm can ring without time passing. */
  get isDue(): boolean {
    return this.alarm !== null && this.alarm.time <= this.time;
  }

  now(): number {
    return this.time;
  }

  setAlarm(time: number, ring: () => void): void {
    this.alarm = { time, ring };
  }

  clearAlarm(): void {
    this.alarm = null;
  }

  jump(): void {
    const { alarm } = this;
    if (alarm === null) return;
    this.alarm = null;
    this.time = Math.max(this.time, alarm.time);
    alarm.ring();
  }
}
