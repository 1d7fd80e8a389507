import { curve, wilsonInterval } from "../../evaluate/metrics";
import { sigmoid } from "../../optimize/problem";
import { percent } from "../../wording";
import type { ReportData } from "../report";
import { binScores, calibrationChart, draw, histogramChart, precisionChart, rocChart, thinned } from "./charts";
import { byId, element } from "./dom";

const data: ReportData = JSON.parse(byId("data").textContent ?? "");
const scored = [
  ...data.spamScores.map((score) => ({ score, isSpam: true })),
  ...data.normalScores.map((score) => ({ score, isSpam: false })),
];
const points = curve(scored);
const corners = thinned(points);
const all = points[points.length - 1];
/** The slider moves in steps of score from the model's own threshold, which is its 0. */
const STEP = 0.1;
const MAX_REACH = 40;
const low = Math.max(data.cut - MAX_REACH, Math.min(data.cut, all.score) - 1);
const high = Math.min(data.cut + MAX_REACH, Math.max(data.cut, points[1].score) + 1);
const bins = binScores(scored, low, high);
const slider = byId<HTMLInputElement>("threshold");

const interval = ([from, to]: [number, number]): string => `${percent(from)} to ${percent(to)}`;

function showFigures({ metrics }: ReportData): void {
  const figures = [
    ["Accuracy", percent(metrics.accuracy), `F1 ${percent(metrics.f1)}`],
    ["Normal messages lost", percent(metrics.falsePositiveRate), `95%: ${interval(metrics.falsePositiveInterval)}`],
    ["Spam caught", percent(metrics.recall), `precision ${percent(metrics.precision)}`],
    [
      "Caught at 0.1% lost",
      percent(metrics.recallAtFalsePositiveRate["0.001"]),
      `at 1%: ${percent(metrics.recallAtFalsePositiveRate["0.01"])}`,
    ],
    ["AUC", metrics.auc.toFixed(5), `precision-recall ${metrics.averagePrecision.toFixed(5)}`],
  ];
  for (const [name, value, note] of figures) {
    byId("figures").append(
      element(
        "div",
        "",
        element("dt", "", name),
        element("dd", "", element("strong", "", value), element("span", "note", note)),
      ),
    );
  }
}

function showMistakes({ mistakes, mistakeCount }: ReportData): void {
  byId("mistake-count").textContent =
    mistakeCount === 0
      ? "There were none."
      : `${mistakes.length} of ${mistakeCount}, at the model's threshold. The first are often wrong labels.`;
  for (const { isSpam, probability, source, excerpt } of mistakes) {
    const kind = element(
      "td",
      "short",
      element("b", isSpam ? "spam" : "normal", isSpam ? "missed spam" : "lost normal"),
      element("div", "note", probability.toFixed(4)),
    );
    byId("mistakes").append(element("tr", "", kind, element("td", "wrap", excerpt, element("div", "note", source))));
  }
}

function followSlider(): void {
  const cut = data.cut + STEP * Number(slider.value);
  const flagged = points.findLast(({ score }) => score > cut) ?? points[0];
  const cells = {
    "true-positives": flagged.spam,
    "false-negatives": all.spam - flagged.spam,
    "false-positives": flagged.normal,
    "true-negatives": all.normal - flagged.normal,
  };
  for (const [id, count] of Object.entries(cells)) byId(id).textContent = count.toLocaleString("en");
  const probability = sigmoid(cut).toFixed(Math.min(12, Math.max(3, Math.ceil(Math.abs(cut) / Math.LN10) + 1)));
  byId("threshold-value").textContent = probability;
  slider.setAttribute("aria-valuetext", probability);
  byId("rates").textContent =
    `Catches ${percent(flagged.spam / all.spam)} of spam, and loses ${percent(flagged.normal / all.normal)} of normal messages (95%: ${interval(wilsonInterval(flagged.normal, all.normal))}).`;
  draw(byId("histogram"), (width) => histogramChart(bins, cut, width));
  draw(byId("roc"), (width) => rocChart(corners, flagged, width));
  draw(byId("precision"), (width) => precisionChart(corners, flagged, width));
}

function drawAll(): void {
  draw(byId("calibration"), (width) => calibrationChart(scored, width));
  followSlider();
}

function resetSlider(): void {
  slider.value = "0";
  followSlider();
}

byId("description").textContent = data.description;
showFigures(data);
showMistakes(data);
slider.min = String(Math.floor((low - data.cut) / STEP));
slider.max = String(Math.ceil((high - data.cut) / STEP));
slider.addEventListener("input", followSlider);
byId("reset").addEventListener("click", resetSlider);
window.addEventListener("resize", drawAll);
slider.value = "0";
drawAll();
