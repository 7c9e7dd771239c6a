import { exited, sendExit, spawn } from "beamish";
import { coordinator, type Outcome, type Work } from "../../../fanout/src/coordinator.ts";
import { withFaults } from "../../../fanout/src/faults.ts";
import { download, oddNumber } from "../../../fanout/src/jobs.ts";
import { command, type Watching } from "../command.ts";
import { integer, share, UsageError, type Values } from "../flags.ts";
import type { Terminal } from "../terminal.ts";
import { columns, count, describe, duration, plural } from "../text.ts";

const DEFAULT_JOBS = 100_000;
const MOST_JOBS = 5_000_000;
const DEFAULT_HEAVY_JOBS = 500;
const FAILURES_SHOWN = 10;
const AN_HOUR = 3_600_000;

const flags = {
  jobs: integer("M", `Jobs to run (default ${count(DEFAULT_JOBS)}, or the most if observed)`, {
    fallback: undefined,
    min: 0,
    max: MOST_JOBS,
  }),
  workers: integer("N", "Most workers at a time", { fallback: 100, min: 1, max: 1_000_000 }),
  threads: integer("T", `Count primes on T threads (${DEFAULT_HEAVY_JOBS} jobs by default)`, {
    fallback: undefined,
    min: 1,
    max: 64,
  }),
  retries: integer("R", "Further attempts at a failed job", { fallback: 3, min: 0, max: 1000 }),
  timeout: integer("MS", "Time allowed for an attempt", { fallback: 5000, min: 1, max: AN_HOUR }),
  "crash-rate": share("Share of attempts that crash"),
  "hang-rate": share("Share of attempts that hang until the timeout"),
  latency: integer("MS", "Longest delay added to an attempt", { fallback: 0, min: 0, max: AN_HOUR }),
  seed: integer("S", "Decides which attempts crash, hang or lag", { fallback: 1, min: 0, max: 2 ** 32 - 1 }),
};

interface Report {
  jobs: number;
  workers: number;
  threads: number | undefined;
  succeeded: number;
  failed: number;
  /** Jobs that had no outcome yet when the user stopped the run. */
  unfinished: number;
  retries: number;
  /** The results added up: of odd numbers, of counts of primes, or of the sizes of the pages. */
  sum: number;
  ms: number;
  pages: { job: number; url: string; attempts: number; bytes: number }[];
  failures: { job: number; url: string | undefined; attempts: number; reason: string }[];
}

function check(options: Values<typeof flags>, urls: string[]): void {
  for (const url of urls) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new UsageError(`expected an http or https URL, got "${url}"`);
    }
  }
  if (urls.length > 0 && options.jobs !== undefined)
    throw new UsageError("--jobs can't go with URLs: each URL is a job");
  if (urls.length > 0 && options.threads !== undefined)
    throw new UsageError("--threads can't go with URLs: a download keeps no core busy");
  const faulty = options["crash-rate"] + options["hang-rate"];
  if (faulty > 1) throw new UsageError(`--crash-rate and --hang-rate may add up to 1 at most, got ${faulty}`);
}

async function run(options: Values<typeof flags> & Watching, terminal: Terminal, urls: string[]): Promise<Report> {
  check(options, urls);
  const { threads, jobs } = options;
  if (urls.length > 0) return runJobs(urls.length, download(urls), options, terminal, urls);
  if (threads === undefined)
    return runJobs(jobs ?? (options.observe ? MOST_JOBS : DEFAULT_JOBS), oddNumber, options, terminal);
  const { startPool } = await import("../../../fanout/src/threads.ts");
  const pool = await startPool(new URL("./cli-cruncher-thread.js", import.meta.url), threads);
  return runJobs(jobs ?? DEFAULT_HEAVY_JOBS, pool.work, options, terminal).finally(pool.stop);
}

async function runJobs(
  jobs: number,
  job: Work<number>,
  options: Values<typeof flags>,
  terminal: Terminal,
  urls: string[] = [],
): Promise<Report> {
  const { workers, retries, timeout, latency, seed, "crash-rate": crashRate, "hang-rate": hangRate } = options;
  const work = withFaults(job, { seed, crashRate, hangRate, latency });
  const totals = { succeeded: 0, failed: 0, unfinished: jobs, retries: 0, sum: 0 };
  const pages: Report["pages"] = [];
  const failures: Report["failures"] = [];

  function report(outcome: Outcome<number>): void {
    const { job, attempts } = outcome;
    const url = urls[job - 1];
    totals.unfinished--;
    totals.retries += attempts - 1;
    if (outcome.ok) {
      totals.succeeded++;
      totals.sum += outcome.value;
      if (url) pages.push({ job, url, attempts, bytes: outcome.value });
    } else {
      totals.failed++;
      failures.push({ job, url, attempts, reason: describe(outcome.reason) });
    }
  }

  terminal.showProgress(
    () => `${count(jobs - totals.unfinished)} of ${count(jobs)} jobs, ${count(totals.failed)} failed`,
  );
  const began = performance.now();
  const pid = spawn(coordinator<number>, { jobs, workers, retries, timeout, work, report });
  void terminal.stopped.then(() => sendExit(pid, "shutdown"));
  const reason = await exited(pid);
  if (reason !== "normal" && reason !== "shutdown") throw reason;
  const ms = performance.now() - began;

  for (const list of [pages, failures]) list.sort((a, b) => a.job - b.job);
  return { jobs, workers, threads: options.threads, ...totals, ms, pages, failures };
}

function format({
  jobs,
  workers,
  threads,
  succeeded,
  failed,
  unfinished,
  retries,
  ms,
  pages,
  failures,
}: Report): string[] {
  const totals: [string, string][] = [
    ["succeeded", count(succeeded)],
    ["failed", count(failed)],
    ["unfinished", count(unfinished)],
    ["retries", count(retries)],
    ["speed", `${count(((succeeded + failed) / ms) * 1000)} jobs a second`],
  ];
  const details = pages.map(({ url, bytes }): [string, string] => [url, plural(bytes, "byte")]);
  // A URL was asked for by name, so its failure is always shown.
  const shown = failures.filter(({ url }, index) => url || index < FAILURES_SHOWN);
  for (const { job, url, attempts, reason } of shown) {
    details.push([url ?? `job ${count(job)}`, `failed after ${plural(attempts, "attempt")}: ${reason}`]);
  }
  if (shown.length < failed) details.push(["...", `${count(failed - shown.length)} more, listed by --json`]);
  return [
    `${plural(jobs, "job")} on at most ${plural(workers, "worker")}${threads ? ` and ${plural(threads, "thread")}` : ""}, in ${duration(ms)}.`,
    ...columns(totals),
    ...(details.length > 0 ? ["", ...columns(details)] : []),
  ];
}

export default command({
  name: "fanout",
  about: [
    "A coordinator runs M jobs on at most N worker processes, and retries those that fail.",
    "Given URLs, it fetches them. The exit status is 1 if a job failed for good.",
  ].join("\n"),
  operands: "[URL...]",
  flags,
  run,
  format,
  failed: (report) => report.failed > 0,
});
