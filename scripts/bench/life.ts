import { writeFileSync } from "node:fs";
import { MEMORY } from "../../src/constants";
import { type Mail, multiplied, save, saveByClass } from "./corpus";
import { has, inTurns, printTable, SPAMML, sh } from "./shell";
import { bogofilter, classify, spamml, type Tool } from "./tools";

// Living with a filter: it is trained on the first tenth of a mailbox, and the rest arrives in stretches.

const STRETCHES = 12;
const OWNERS = { "all mistakes": 1, half: 0.5, none: 0 };

interface Liver extends Tool {
  /** What it does between two stretches. */
  rest?: string;
  /** It also learns its own verdicts that nobody corrected. */
  learnsAll?: boolean;
}

const REMEMBERING: Liver = {
  ...spamml("--remember"),
  name: "spamml",
  train: `rm -rf model.json* && ${SPAMML} train spam normal -m model.json --remember && ${SPAMML} history --keep 0 -m model.json`,
  classify: `${SPAMML} predict test --json --remember -m model.json`,
  rest: `${SPAMML} refresh -m model.json`,
};

function arrival({ bytes, place }: Mail): number {
  const head = bytes.toString("latin1", 0, 8000).replace(/\n[ \t]+/g, " ");
  return Date.parse(/^(?:received:.*;|date:)([^(\n]*)/im.exec(head)?.[1] ?? "") || place;
}

/** The classes may have been collected at different times, so each keeps its order and is spread over the whole. */
function inOrder(mails: Mail[]): Mail[] {
  const placed = [true, false].flatMap((kind) => {
    const own = mails.filter(({ isSpam }) => isSpam === kind).map((mail) => ({ mail, time: arrival(mail) }));
    return own.sort((a, b) => a.time - b.time).map(({ mail }, at) => ({ mail, share: (at + 0.5) / own.length }));
  });
  return placed.sort((a, b) => a.share - b.share).map(({ mail }) => mail);
}

/** The cost so far, after each stretch. */
function replay(tool: Liver, mails: Mail[], noticed: number): number[] {
  const edge = (stretch: number): number => Math.round(mails.length * (0.1 + (0.9 * stretch) / STRETCHES));
  saveByClass(mails.slice(0, edge(0)));
  sh(tool.train);
  const costs = [0];
  for (let stretch = 0; stretch < STRETCHES; stretch++) {
    const judged = classify(tool, mails.slice(edge(stretch), edge(stretch + 1)));
    const wrong = judged.filter(({ isSpam, isFlagged }) => isSpam !== isFlagged);
    costs.push(wrong.reduce((sum, { isSpam }) => sum + (isSpam ? 1 : MEMORY.lostCost), costs[stretch]));
    const corrected = wrong.filter(({ hash }) => hash / 2 ** 32 < noticed);
    const believed = judged.map((one) => (corrected.includes(one) ? one : { ...one, isSpam: one.isFlagged }));
    const taught = tool.learnsAll ? believed : corrected;
    saveByClass(taught);
    for (const side of ["spam", "normal"] as const)
      if (tool.correct && taught.some(({ isSpam }) => isSpam === (side === "spam"))) sh(tool.correct(side));
    if (tool.rest) sh(tool.rest);
  }
  return costs;
}

const COLOURS = ["#1a63c4", "#6b7280", "#c2410c", "#a16207"];

function plot(lines: { name: string; costs: number[] }[], mails: number): string {
  const [left, right, top, bottom] = [56, 470, 40, 280];
  const step = 10 ** Math.floor(Math.log10(Math.max(1, ...lines.map(({ costs }) => costs[STRETCHES]))));
  const ticks = Math.ceil(Math.max(1, ...lines.map(({ costs }) => costs[STRETCHES])) / step);
  const x = (stretch: number): number => left + ((right - left) * stretch) / STRETCHES;
  const y = (cost: number): number => bottom - ((bottom - top) * cost) / (ticks * step);
  const text = (atX: number, atY: number, words: string | number, more = ""): string =>
    `<text x="${atX.toFixed(0)}" y="${atY.toFixed(0)}" ${more}>${words}</text>`;
  let lastLabel = 0;
  const drawn = lines
    .map((line, at) => ({ ...line, colour: COLOURS[at] }))
    .sort((a, b) => b.costs[STRETCHES] - a.costs[STRETCHES])
    .flatMap(({ name, costs, colour }) => {
      lastLabel = Math.max(lastLabel + 16, y(costs[STRETCHES]) + 4);
      const points = costs.map((cost, stretch) => `${x(stretch).toFixed(0)},${y(cost).toFixed(0)}`).join(" ");
      return [
        `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="2.5"/>`,
        text(right + 8, lastLabel, `${name}: ${costs[STRETCHES]}`, `fill="${colour}"`),
      ];
    });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 325" width="740" height="325" font-family="sans-serif" font-size="13">',
    "<title>The cost of mistakes so far, as mail arrives</title>",
    '<rect width="740" height="325" fill="#fff"/>',
    text(left, 22, "The cost of mistakes so far, with each one corrected", 'font-weight="bold"'),
    ...Array.from({ length: ticks + 1 }, (_, tick) => tick * step).flatMap((cost) => [
      `<path d="M${left} ${y(cost).toFixed(0)}H${right}" stroke="#e5e7eb"/>`,
      text(left - 8, y(cost) + 4, cost, 'text-anchor="end"'),
    ]),
    ...[0, 4, 8, 12].map((stretch) =>
      text(x(stretch), bottom + 18, Math.round((0.9 * mails * stretch) / STRETCHES), 'text-anchor="middle"'),
    ),
    text((left + right) / 2, bottom + 38, "messages since training", 'text-anchor="middle"'),
    ...drawn,
    "</svg>\n",
  ].join("\n");
}

/** With `SPAMML_PLOT` set to a file's name, it also draws the first owner's costs there. */
export function life(shuffled: Mail[]): void {
  const mails = inOrder(shuffled);
  const tools: Liver[] = [REMEMBERING, { ...spamml(), name: "spamml, never refreshed", train: REMEMBERING.train }];
  if (has("bogofilter"))
    tools.push(
      { ...bogofilter(0.5), name: "bogofilter, learning mistakes" },
      { ...bogofilter(0.5), name: "bogofilter, learning all", learnsAll: true },
    );
  const costs = tools.map((tool) => Object.values(OWNERS).map((noticed) => replay(tool, mails, noticed)));
  printTable(
    "The cost of living with it, by what the owner corrects",
    ["tool", ...Object.keys(OWNERS)],
    tools.map(({ name }, at) => [name, ...costs[at].map((own) => own[STRETCHES])]),
  );
  const { SPAMML_PLOT: path } = process.env;
  if (path)
    writeFileSync(
      path,
      plot(
        tools.map(({ name }, at) => ({ name, costs: costs[at][0] })),
        mails.length,
      ),
    );
}

/** The memory has 9,800 trained mails, and 200 corrections since. */
export function refresh(mails: Mail[]): void {
  const all = multiplied(mails, Math.ceil(MEMORY.limit / mails.length)).slice(0, MEMORY.limit);
  saveByClass(all.slice(200));
  sh(REMEMBERING.train);
  for (const side of ["spam", "normal"]) {
    save(
      "later",
      all.slice(0, 200).filter(({ isSpam }) => isSpam === (side === "spam")),
    );
    sh(`${SPAMML} learn --${side} later -m model.json`);
  }
  saveByClass(all);
  const again = `cp before.json model.json && ${REMEMBERING.rest} | grep Refreshed`;
  sh("cp model.json before.json");
  const [refreshing, training] = inTurns([again, `${SPAMML} train spam normal -m trained.json`], 5);
  const megabytes = Number(sh("wc -c < model.json.corrections")) / 1e6;
  printTable(
    `Refreshing from ${all.length} mails`,
    ["refresh, s", "train, s", "ratio", "the memory, MB"],
    [[refreshing.toFixed(2), training.toFixed(2), (refreshing / training).toFixed(2), megabytes.toFixed(0)]],
  );
}
