// The library exports these, so they must not lead to any type of Node's.
import type { ByClass } from "../features/columns";

export interface Mistakes {
  lost: number;
  missed: number;
}

export interface Refreshed extends ByClass {
  /** Only `refreshed` changes the model. `unchanged`: nothing is new, or too little for a refresh that comes by itself. */
  outcome: "refreshed" | "unchanged" | "too-few" | "worse";
  /** How many of the `spam` and `normal` messages that it can learn from are new. */
  new: number;
  /** Both models' mistakes on this many messages that the owner confirmed. */
  confirmed?: number;
  before?: Mistakes;
  after?: Mistakes;
}
