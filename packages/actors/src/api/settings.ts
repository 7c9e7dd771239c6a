/** What `configure` has set, other than the logger. */
export const settings = {
  /** About what Node's default heap holds of processes that do something. */
  maxProcesses: 4_000_000,
};
