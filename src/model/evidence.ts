import { type Stretches, wholeStretches } from "../features/row-parts";
import type { Rows } from "../features/rows";
import { groupsOf, isGuarded } from "../features/settings";
import { type Window, windowsOf } from "../features/windows";
import { type Layer, leadingFit, type Model, type Shift } from "./model";
import { FitReader, type Opinion } from "./opinion";
import { ShiftReader } from "./shift";

/** What a model makes of a message's features. rules.ts turns it into a verdict. */
export interface Evidence {
  /** The fits' weighted scores. */
  score: number;
  /** How much that rests on. Below 1, it is too little to lose a message for. */
  support: number;
  /** The part of the text that was scored, if not all of it. */
  window?: Window;
  /** Of the score: what it lost for being a window's, and for words that a fit is not familiar with. */
  handicap: number;
  unfamiliar: number;
  /** What corrections add, a base's too. */
  corrections: number;
}

/** Weighs rows of features with all the parts of a model. */
export class Weigher {
  readonly fits: { reader: FitReader; factor: number }[] = [];
  /** For layers on top of the parts. */
  readonly rarities: ShiftReader;
  private readonly fixed: { reader: ShiftReader; shift: Shift; weight: number }[] = [];
  private readonly groups: number;
  private readonly isGuarded: boolean;

  constructor({ parts, settings }: Pick<Model, "parts" | "settings">) {
    for (const [at, { weight, fitted, shift }] of parts.entries()) {
      if (shift) this.fixed.push({ reader: new ShiftReader(leadingFit(parts.slice(at))), shift, weight });
      else this.fits.push({ reader: new FitReader(fitted), factor: weight * fitted.confidence });
    }
    this.rarities = new ShiftReader(leadingFit(parts));
    this.groups = Math.max(
      ...[settings, ...this.fits.map(({ reader }) => reader.fitted.settings)].map((one) => groupsOf(one).length),
    );
    this.isGuarded = isGuarded(leadingFit(parts).settings);
  }

  weigh(rows: Rows, row: number, layers: Layer[]): Evidence {
    const whole = wholeStretches(rows, row, this.groups);
    const windows = this.isGuarded ? windowsOf(rows, row, whole) : [];
    const views: Stretches[] = [whole];
    for (const { stretches } of windows) views.push(stretches);
    const opinions = this.fits.map(({ reader }) => reader.opinion(rows, row, views, this.isGuarded));
    const { clearlySpam, clearlyNormal } = this.fits[0].reader.fitted.constants;
    let best = this.sumUp(opinions, 0);
    for (let view = best.score < clearlySpam ? 1 : views.length; view < views.length; view++) {
      const evidence = this.sumUp(opinions, view, windows[view - 1]);
      if (evidence.score > Math.max(best.score, clearlyNormal)) best = evidence;
    }
    best.corrections = this.corrections(rows, row, layers);
    return best;
  }

  /** `credit` hears each bucket's share. */
  corrections(rows: Rows, row: number, layers: Layer[], credit?: (bucket: number, share: number) => void): number {
    let sum = 0;
    for (const { reader, shift, weight } of this.fixed) sum += reader.score(shift, weight, rows, row, credit);
    for (const layer of layers) sum += this.rarities.score(layer, 1, rows, row, credit);
    return sum;
  }

  private sumUp(opinions: Opinion[], view: number, window?: Window): Evidence {
    const evidence = { score: 0, support: 0, window, handicap: 0, unfamiliar: 0, corrections: 0 };
    for (let at = 0; at < opinions.length; at++) {
      const { reader, factor } = this.fits[at];
      const { scores, ceilings, support } = opinions[at];
      const handicap = window ? -reader.fitted.constants.windowHandicap : 0;
      const unfamiliar = Math.min(0, ceilings[view] - scores[view]);
      evidence.score += factor * (scores[view] + handicap + unfamiliar);
      evidence.handicap += factor * handicap;
      evidence.unfamiliar += factor * unfamiliar;
      evidence.support = Math.max(evidence.support, support);
    }
    return evidence;
  }
}
