/** Kernel functions as the layers above get them: the same functions, typed so that they show only the boundary. */

import { type KernelObserver, observe as observeKernel } from "../observe/observers.ts";
import { runningProcess as running, currentRuntime as runtime } from "../process/current.ts";
import type { LocalProcess, RuntimeView } from "../process/local-process.ts";
import { checkLocalPid as checkProcess } from "../process/names.ts";
import { isLocal as isProcess } from "../process/process.ts";

export const currentRuntime: () => RuntimeView = runtime;
export const runningProcess: () => LocalProcess | null = running;
export const isLocal: (value: unknown) => value is LocalProcess = isProcess;
export const checkLocalPid: (what: string, pid: unknown) => LocalProcess = checkProcess;
export const observe: (observer: KernelObserver<LocalProcess>) => () => void = observeKernel;
