import { singleRow } from "../features/row-parts";
import { groupsOf } from "../features/settings";
import type { Layer, Model } from "../model/model";
import { fitShift } from "../train/layer";
import type { Correction } from "./journal";

function identitiesOf(corrections: Correction[], isSpam: boolean): Float64Array {
  return Float64Array.from(
    corrections.filter((correction) => correction.isSpam === isSpam),
    ({ identity }) => identity,
  ).sort();
}

/** A correction that was made under another format version has no signs, or has them in vain. */
export function adapted({ settings }: Model, corrections: Correction[]): Correction[] {
  const groups = groupsOf(settings).length;
  return corrections.map((correction) => ({
    ...correction,
    rows: correction.rows.groups === groups ? correction.rows : singleRow(correction.rows, 0, groups),
  }));
}

/**
 * A small layer on top of the trained weights, which stay as they are. It is fitted anew from the corrections each time,
 * so forgetting one gives exactly the earlier scores. `unfitted` are the corrections that the weights know nothing of.
 */
export function fitLayer(model: Model, corrections: Correction[], unfitted: Correction[]): Layer {
  return fitUpperLayer({ ...model, layer: undefined }, corrections, unfitted);
}

/** Like `fitLayer`, for a layer that is to lie on top of the model's own, as one user's does: see `withLayer`. */
export function fitUpperLayer(model: Model, corrections: Correction[], unfitted = corrections): Layer {
  return {
    identities: { spam: identitiesOf(corrections, true), normal: identitiesOf(corrections, false) },
    ...fitShift(model, adapted(model, unfitted)),
  };
}
