// A PDF that opens with no password may still be encrypted, with the empty one (ISO 32000, 7.6).
import type { FileBudget } from "../budget";
import type { Node } from "./node";

export type Decrypt = (bytes: Buffer, number: number, generation: number) => Buffer;

const PADDING = Buffer.from("28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a", "hex");
const NOTHING = Buffer.alloc(0);

const crypto = (): typeof import("node:crypto") => require("node:crypto");
const hash = (kind: string, ...pieces: Buffer[]): Buffer =>
  crypto().createHash(kind).update(Buffer.concat(pieces)).digest();

/** OpenSSL no longer offers it. */
function rc4(key: Buffer, data: Buffer): Buffer {
  const state = new Uint8Array(256).map((_, at) => at);
  let j = 0;
  const mix = (i: number, extra: number): number => {
    const value = state[i];
    j = (j + value + extra) & 255;
    state[i] = state[j];
    state[j] = value;
    return state[(state[i] + value) & 255];
  };
  for (let i = 0; i < 256; i++) mix(i, key[i % key.length]);
  j = 0;
  const out = Buffer.allocUnsafe(data.length);
  for (let at = 0; at < data.length; at++) out[at] = data[at] ^ mix((at + 1) & 255, 0);
  return out;
}

const aes = (key: Buffer, start: Buffer, data: Buffer): Buffer =>
  crypto()
    .createDecipheriv(`aes-${8 * key.length}-cbc`, key, start)
    .setAutoPadding(false)
    .update(data);

function unpadded(key: Buffer, data: Buffer): Buffer {
  if (data.length < 32) return NOTHING;
  const plain = aes(key, data.subarray(0, 16), data.subarray(16));
  return plain.subarray(0, plain.length - Math.min(16, plain[plain.length - 1]));
}

/** Algorithm 2.B, for the empty password. */
function hardenedHash(salt: Buffer, revision: number): Buffer {
  let key = hash("sha256", salt);
  for (let [round, last] = [0, 0]; revision > 5 && (round < 64 || last > round - 32); round++) {
    const cipher = crypto().createCipheriv("aes-128-cbc", key.subarray(0, 16), key.subarray(16, 32));
    const mixed = cipher.update(Buffer.alloc(64 * key.length, key));
    key = hash(["sha256", "sha384", "sha512"][mixed.subarray(0, 16).reduce((sum, byte) => sum + byte, 0) % 3], mixed);
    last = mixed[mixed.length - 1];
  }
  return key.subarray(0, 32);
}

/** Algorithms 2, 4 and 5. Undefined if the password is not empty. */
function md5Key(settings: Node, id: Buffer, revision: number): Buffer | undefined {
  const length = revision === 2 ? 5 : settings.get("V").number() === 4 ? 16 : settings.get("Length").number(40) / 8;
  const rights = Buffer.alloc(4);
  rights.writeInt32LE(settings.get("P").number() | 0);
  const mark = Buffer.alloc(revision > 3 && settings.get("EncryptMetadata").word === "false" ? 4 : 0, 255);
  let key = hash("md5", PADDING, settings.get("O").bytes.subarray(0, 32), rights, id, mark).subarray(0, length);
  for (let round = 0; revision > 2 && round < 50; round++) key = hash("md5", key).subarray(0, length);
  let check: Buffer = revision === 2 ? PADDING : hash("md5", PADDING, id);
  for (let round = 0; round < (revision === 2 ? 1 : 20); round++)
    check = rc4(Buffer.from(key.map((byte) => byte ^ round)), check);
  return check.equals(settings.get("U").bytes.subarray(0, check.length)) ? key : undefined;
}

function shaKey(settings: Node, revision: number): Buffer | undefined {
  const user = settings.get("U").bytes;
  if (!hardenedHash(user.subarray(32, 40), revision).equals(user.subarray(0, 32))) return undefined;
  return aes(hardenedHash(user.subarray(40, 48), revision), Buffer.alloc(16), settings.get("UE").bytes.subarray(0, 32));
}

export function decrypter(settings: Node, id: Buffer, budget: FileBudget): Decrypt {
  budget.spendSteps(20_000);
  const revision = settings.get("R").number();
  const key = revision >= 5 ? shaKey(settings, revision) : md5Key(settings, id, revision);
  if (!key) throw new Error("it needs a password");
  const method = revision < 4 ? "V2" : settings.get("CF").get(settings.get("StmF").word).get("CFM").word;
  return (bytes, number, generation) => {
    budget.spendSteps(50);
    if (method === "AESV3") return unpadded(key, bytes);
    const place = Buffer.from([number, number >> 8, number >> 16, generation, generation >> 8]);
    const own = hash("md5", key, place, Buffer.from(method === "AESV2" ? "sAlT" : "")).subarray(0, key.length + 5);
    return method === "AESV2" ? unpadded(own, bytes) : method === "V2" ? rc4(own, bytes) : bytes;
  };
}
