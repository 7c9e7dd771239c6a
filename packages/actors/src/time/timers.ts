import { runGuarded } from "../report/guard.ts";
import { type Alarm, AlarmHeap } from "./alarm-heap.ts";
import type { Clock } from "./clock.ts";

/** All of a runtime's timers, on the clock's one alarm, which is set exactly while a timer is pending. */
export class Timers {
  private readonly heap = new AlarmHeap();
  private readonly clock: Clock;
  private clockRingsAt = Infinity;
  private nextOrder = 0;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  after(ms: number, ring: () => void): Alarm {
    return this.at(this.clock.now() + ms, ring);
  }

  at(time: number, ring: () => void): Alarm {
    const alarm: Alarm = { time, order: this.nextOrder++, ring, index: -1 };
    if (time === Infinity) return alarm;
    this.heap.add(alarm);
    if (time < this.clockRingsAt) this.setClock(time);
    return alarm;
  }

  cancel(alarm: Alarm | null): void {
    if (alarm === null || alarm.index === -1) return;
    this.heap.remove(alarm);
    if (this.heap.earliest === undefined) this.setClock(Infinity);
  }

  private setClock(time: number): void {
    this.clockRingsAt = time;
    if (time === Infinity) this.clock.clearAlarm();
    else this.clock.setAlarm(time, this.ringDue);
  }

  private readonly ringDue = (): void => {
    const { heap } = this;
    const now = this.clock.now();
    for (let alarm = heap.earliest; alarm !== undefined && alarm.time <= now; alarm = heap.earliest) {
      heap.remove(alarm);
      runGuarded(alarm.ring);
    }
    this.setClock(heap.earliest?.time ?? Infinity);
  };
}
