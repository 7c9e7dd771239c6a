import { dispatch, query, spawn } from "nact";

export function spawnCounter(system) {
  return spawn(system, (total = 0, { n, sender }) => {
    if (sender) dispatch(sender, total + n);
    return total + n;
  });
}

export const add = (counter, n, timeout = 5000) => query(counter, (sender) => ({ n, sender }), timeout);
