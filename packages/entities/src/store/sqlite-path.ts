import { accessSync, constants, existsSync, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { preview } from "@beamish/actors/util";

/** Gives the path with its links followed, as two links to one file must lead to one lock. Throws if it can't be used. */
export function usablePath(given: string): string {
  const path = followLinks(given);
  if (existsSync(path) && statSync(path).isDirectory()) throw new Error("it is a folder");
  // SQLite wouldn't say which. It would also make a read-only -wal and -shm, which stay when the file is put right.
  for (const file of [path, `${path}-lock`, `${path}-wal`, `${path}-shm`]) {
    const needed = existsSync(file) ? file : dirname(file);
    if (isReadOnly(needed)) throw new Error(`this user can't write to ${preview(needed)}`);
  }
  return path;
}

function followLinks(path: string): string {
  const folder = dirname(path);
  if (!existsSync(folder)) throw new Error(`the folder ${preview(folder)} doesn't exist`);
  try {
    return realpathSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    // A link may lead to a file that is yet to be made.
    const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? followLinks(resolve(realpathSync(folder), readlinkSync(path))) : path;
  }
}

/** Without opening it, since closing a file lets go of every lock that this program has on it. */
function isReadOnly(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return ["EACCES", "EPERM", "EROFS"].includes((error as NodeJS.ErrnoException).code as string);
  }
}
