/** A pilot run chooses among these. `work` is its own worker, and `fetch` a loop of ours that needs no NOTIFY. */
export const SETTINGS = {
  "work, 1 worker": { style: "work", workers: 1 },
  "work, 4 workers": { style: "work", workers: 4 },
  "fetch, 1 loop": { style: "fetch", workers: 1 },
  "fetch, 2 loops": { style: "fetch", workers: 2 },
  "fetch, 4 loops": { style: "fetch", workers: 4 },
};
