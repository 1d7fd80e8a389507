import { LimitError } from "../errors";

const MIB = 2 ** 20;

export const MAX_MESSAGE_BYTES = 64 * MIB;
export const MAX_HEADER_BYTES = 2 * MIB;
export const MAX_PARTS = 10_000;
export const MAX_DEPTH = 64;
/** Text past this length is left unread rather than refused. */
export const MAX_TEXT_LENGTH = 100_000;
export const MAX_LINKS = 300;

const EXCESSES = {
  size: `the message is larger than the limit of ${MAX_MESSAGE_BYTES / MIB} MiB`,
  headers: `the headers are larger than the limit of ${MAX_HEADER_BYTES / MIB} MiB`,
  parts: "the message has more than the limit of 10,000 MIME parts",
  depth: `the MIME parts are nested deeper than the limit of ${MAX_DEPTH} levels`,
};

export function pastLimit(limit: keyof typeof EXCESSES): LimitError {
  return new LimitError(EXCESSES[limit]);
}
