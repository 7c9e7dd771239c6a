// Lets a test set this OS process's clock wrong.
const trueNow = Date.now;
let offset = 0;
Date.now = () => trueNow() + offset;

export function shiftClock(ms) {
  offset = ms;
}
