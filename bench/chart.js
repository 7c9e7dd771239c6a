// Draws the results of `npm run bench -- --peers --json` as bars, each as a multiple of BEAM's figure.
// The whole programs lead, first together and then one by one.
// Usage: node bench/chart.js results.json > docs/performance.svg
import { readFileSync } from "node:fs";

const COLOURS = {
  Beamish: "#0b63ce",
  "Beamish, async": "#7fb2f0",
  nact: "#8a8f98",
  XState: "#8a8f98",
  Effect: "#8a8f98",
};
const [WIDTH, LEFT, RIGHT, ROW] = [760, 130, 60, 16];
const [LEAST, MOST] = [0.01, 1000];

const x = (times) => LEFT + ((WIDTH - LEFT - RIGHT) * Math.log(times / LEAST)) / Math.log(MOST / LEAST);
const text = (left, top, words, more = "") => `<text x="${left.toFixed(1)}" y="${top}" ${more}>${words}</text>`;

const { suite, results } = JSON.parse(readFileSync(process.argv[2], "utf8"));

const barsOf = (sides) =>
  sides.filter(({ side, ratio }) => side in COLOURS && ratio).map(({ side, ratio }) => ({ side, times: ratio.median }));

const groups = [
  {
    title: "Whole programs: the geometric mean",
    bars: suite.overall
      .filter(({ mean }) => mean.times !== undefined)
      .map(({ side, mean: { times, leftOut } }) => ({
        side,
        times,
        note: leftOut.length > 0 ? `without ${leftOut.join(", ")}` : "",
      })),
  },
  {
    title: "Whole programs: the worst",
    bars: suite.overall.map(({ side, worst }) => ({ side, times: worst.times, note: worst.name })),
  },
  ...suite.programs.map(({ name, title, sides }) => ({ title: `${name}: ${title}`, bars: barsOf(sides) })),
  ...results
    .filter(({ targets }) => targets.some(({ peer }) => peer === "BEAM"))
    .map(({ title, sides }) => ({ title, bars: barsOf(sides) })),
];

const marks = [];
let y = 40;
for (const { title, bars } of groups.filter(({ bars }) => bars.length > 0)) {
  y += ROW + 10;
  marks.push(text(8, y - 4, title, 'font-weight="bold"'));
  for (const { side, times, note } of bars) {
    const [from, to] = [x(1), x(Math.min(Math.max(times, LEAST), MOST))].sort((a, b) => a - b);
    const size = `x="${from.toFixed(1)}" y="${y + 2}" width="${(to - from).toFixed(1)}" height="${ROW - 4}"`;
    y += ROW;
    marks.push(`<rect ${size} fill="${COLOURS[side]}"/>`, text(20, y - 4, side));
    marks.push(text(to + 5, y - 4, `${Number(times.toPrecision(times < 100 ? 2 : 3))}×${note ? `, ${note}` : ""}`));
  }
}

const grid = [0.01, 0.1, 1, 10, 100, 1000].flatMap((times) => [
  `<path d="M${x(times).toFixed(1)} 40V${y + 4}" stroke="${times === 1 ? "#999" : "#e4e4e4"}"/>`,
  text(x(times), 34, times === 1 ? "BEAM" : `${times}×`, 'text-anchor="middle"'),
]);
const height = y + 12;
console.log(
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    "<title>How many times better than BEAM each library does. Right is better.</title>",
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(8, 14, "Times better than BEAM (right is better, log scale)"),
    ...grid,
    ...marks,
    "</svg>",
  ].join("\n"),
);
