import { asBuffer } from "../message/parse";
import type { Keeper } from "./keeper";
import type { Protocol } from "./listen";
import type { LoadedModel } from "./loaded-model";
import type { Monitor } from "./monitor";
import type { Sent } from "./unpack";
import type { Users } from "./users";

/** One message from a client. */
export interface Job extends Sent {
  protocol: Protocol;
  user?: string;
  /** Of a mail for several users, which gets one verdict. */
  sharers?: string[];
  /** The mail is refused at this many points. */
  reject?: number;
}

/** What jobs are done with. */
export interface Workshop {
  loaded: LoadedModel;
  keeper: Keeper;
  monitor: Monitor;
  users?: Users;
}

const LARGE_BYTES = 200_000;
const HAS_FILE = /^content-(?:type:\s*(?:application\/(?!pgp|pkcs7-sig)|image\/)|disposition:\s*attachment)/im;

/** A heavy message goes to another thread, so that it cannot hold up the others. A small file may take long to unpack. */
export function laneFor(bytes: Uint8Array): "light" | "heavy" {
  if (bytes.length > LARGE_BYTES || bytes.subarray(0, 512).some((byte) => byte < 9)) return "heavy";
  return HAS_FILE.test(asBuffer(bytes).toString("latin1")) ? "heavy" : "light";
}

/** All of it that a thread needs. */
export const sentOf = ({ bytes, format, fields }: Job): Sent => ({ bytes, format, fields });
