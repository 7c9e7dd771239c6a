import { existsSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { BeamishError } from "@beamish/actors";

/** The path of the file that a thread starts from. It lies beside this one, unless a bundler has moved this one. */
export function threadMainFile(): string {
  // A CommonJS bundle has no URL at all.
  const url: string | undefined = import.meta.url;
  if (url?.startsWith("file:")) {
    const here = fileURLToPath(url);
    // It awaits at its top level, so the CommonJS build has none of its own.
    const extension = extname(here).replace(".cjs", ".js");
    const file = join(dirname(here), `thread-main${extension}`);
    if (existsSync(/* turbopackIgnore: true */ file)) return file;
  }
  throw new BeamishError(
    "unsupported",
    "A thread can't start from a bundled Beamish, as it has to load Beamish's own files. Keep the package out of the " +
      "bundle (with esbuild, `--external:beamish`), and build the thread's module as an entry of its own.",
  );
}

/** What to give Node's `Worker`. A thread inherits `--input-type`, under which Node refuses to start from a file. */
export function threadEntry(): string | URL {
  const file = threadMainFile();
  const flags = `${process.execArgv.join(" ")} ${process.env.NODE_OPTIONS}`;
  if (!flags.includes("--input-type")) return file;
  return new URL(`data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(pathToFileURL(file).href)};`)}`);
}
