/** Something due at a time. */
export interface Alarm {
  readonly time: number;
  /** Breaks ties, so that alarms for one moment ring in the order in which they were set. */
  readonly order: number;
  readonly ring: () => void;
  /** Its place in the heap, or -1 once it has rung or been cancelled. */
  index: number;
}

/** A binary heap, earliest first, from which any alarm can be removed in logarithmic time. */
export class AlarmHeap {
  private readonly alarms: Alarm[] = [];

  get earliest(): Alarm | undefined {
    return this.alarms[0];
  }

  add(alarm: Alarm): void {
    this.place(alarm, this.rise(alarm, this.alarms.push(alarm) - 1));
  }

  remove(alarm: Alarm): void {
    const last = this.alarms.pop() as Alarm;
    if (last !== alarm) this.place(last, this.sink(last, this.rise(last, alarm.index)));
    alarm.index = -1;
  }

  /** Moves the gap at `index` up to where `alarm` belongs. */
  private rise(alarm: Alarm, index: number): number {
    while (index > 0) {
      const above = (index - 1) >> 1;
      const parent = this.alarms[above] as Alarm;
      if (!isBefore(alarm, parent)) break;
      this.place(parent, index);
      index = above;
    }
    return index;
  }

  /** Moves the gap at `index` down to where `alarm` belongs. */
  private sink(alarm: Alarm, index: number): number {
    const { alarms } = this;
    for (let below = index * 2 + 1; below < alarms.length; below = index * 2 + 1) {
      if (below + 1 < alarms.length && isBefore(alarms[below + 1] as Alarm, alarms[below] as Alarm)) below++;
      const child = alarms[below] as Alarm;
      if (!isBefore(child, alarm)) break;
      this.place(child, index);
      index = below;
    }
    return index;
  }

  private place(alarm: Alarm, index: number): void {
    this.alarms[index] = alarm;
    alarm.index = index;
  }
}

function isBefore(a: Alarm, b: Alarm): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}
