import { once } from "node:events";
import type { Chunks } from "../sources/input";

// The driver and an executor's Node exchange frames: a length in four bytes, then that many bytes.

export async function* readFrames(chunks: Chunks): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = [];
  let size = 0;
  let needed = 4;
  for await (const chunk of chunks) {
    pieces.push(chunk);
    size += chunk.length;
    if (size < needed) continue;
    let rest = Buffer.concat(pieces);
    for (;;) {
      needed = 4 + (rest.length < 4 ? 0 : rest.readUInt32LE(0));
      if (rest.length < needed) break;
      yield rest.subarray(4, needed);
      rest = rest.subarray(needed);
    }
    [pieces, size] = [[rest], rest.length];
  }
  if (size > 0) throw new Error("the input ends in the middle of a frame");
}

export async function writeFrame(...parts: (Uint8Array | string)[]): Promise<void> {
  const frame = Buffer.concat([
    Buffer.alloc(4),
    ...parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)),
  ]);
  frame.writeUInt32LE(frame.length - 4);
  if (!process.stdout.write(frame)) await once(process.stdout, "drain");
}
