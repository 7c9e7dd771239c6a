// Times the whole programs on request, as ../beam/suite.erl does on BEAM. A request is a line of
// "name kind size seconds", and its answer a line with the milliseconds that one run took.
import { createInterface } from "node:readline";
import { time, warmUp } from "./programs.js";

const [scale, leastSeconds] = process.argv.slice(2).map(Number);
let warm = false;

for await (const line of createInterface({ input: process.stdin })) {
  // Not at start-up, when another side may be under measurement.
  if (!warm) await warmUp(scale, leastSeconds);
  warm = true;
  const [name, kind, size, seconds] = line.split(" ");
  console.log(JSON.stringify({ value: await time(name, kind, Number(size), Number(seconds)) }));
}
