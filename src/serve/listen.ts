import { lstatSync, unlinkSync } from "node:fs";
import { type AddressInfo, connect, type Server, type Socket } from "node:net";
import { errorCode, fileError, InputError } from "../errors";

export type Address = { host: string; port: number } | { path: string };

export interface Limits {
  idleMs: number;
  connections: number;
}

export interface Listening {
  description: string;
  /** Takes no new connections, and ends when the requests under way have been answered. */
  stop(): Promise<void>;
}

const LOOPBACK = "127.0.0.1";
/** What all the requests under way may hold between them. */
const MAX_BUFFERED_BYTES = 2 ** 29;

/** `[HOST:]PORT`, or the path of a Unix socket. */
export function parseAddress(text: string): Address {
  if (text.includes("/") || /^[^:]+\.sock(?:et)?$/.test(text)) return { path: text.replace(/^unix:/, "") };
  const [, bracketed, host, port] = /^(?:(?:\[([\da-f:.]+)\]|([^:]*)):)?(\d{1,5})$/i.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535)
    throw new InputError(`"${text}" is not an address; give PORT, HOST:PORT, or the path of a socket`);
  return { host: bracketed || host || LOOPBACK, port: Number(port) };
}

/** A socket file outlives a server that was killed. One that still answers is left alone. */
async function removeDeadSocket(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const isDead = await new Promise((resolve) => {
    const probe = connect(path, () => {
      probe.destroy();
      resolve(false);
    });
    probe.on("error", (error) => resolve(errorCode(error) === "ECONNREFUSED"));
  });
  if (isDead) unlinkSync(path);
}

/** While a server stops, connections with no request under way are closed this often. */
const SWEEP_MS = 500;

function stopper(server: Server & { closeIdleConnections?(): void }): Listening["stop"] {
  const open = new Set<Socket>();
  server.on("connection", (socket) => open.add(socket.on("close", () => open.delete(socket))));
  return () =>
    new Promise((resolve) => {
      const sweep = setInterval(() => {
        server.closeIdleConnections?.();
        for (const socket of open) if (socket.bytesRead === 0 || socket.writableFinished) socket.destroy();
      }, SWEEP_MS);
      server.close(() => resolve(clearInterval(sweep)));
    });
}

/** Starts listening. The description has the port that was picked, if 0 was asked for. */
export async function listen(
  server: Server,
  address: Address,
  limits: Limits,
  protocol: "http" | "spamd",
): Promise<Listening> {
  const stop = stopper(server);
  server.maxConnections = limits.connections;
  try {
    if ("path" in address) await removeDeadSocket(address.path);
    await new Promise<void>((resolve, reject) => server.once("error", reject).listen(address, resolve));
  } catch (error) {
    if ("path" in address) throw fileError(address.path, error);
    const name = `${address.host}:${address.port}`;
    throw errorCode(error) === "EACCES"
      ? new InputError(`${name}: only root may use a port below 1024; name a higher one`)
      : fileError(name, error);
  }
  // Running out of file descriptors costs one client its connection, not everyone the server.
  server.on("error", () => {});
  if ("path" in address) return { description: `${address.path} (${protocol})`, stop };
  const { address: host, family, port } = server.address() as AddressInfo;
  const where = `${family === "IPv6" ? `[${host}]` : host}:${port}`;
  return { description: protocol === "http" ? `http://${where}/` : `${where} (${protocol})`, stop };
}

let buffered = 0;

/** The body of one request. It counts toward a cap on all of them, so many large ones cannot exhaust the memory. */
export class Body {
  size = 0;
  private pieces: Buffer[] = [];

  /** False if there is no room just now. */
  add(piece: Buffer): boolean {
    this.pieces.push(piece);
    this.size += piece.length;
    buffered += piece.length;
    return buffered <= MAX_BUFFERED_BYTES || this.size < 2 ** 20;
  }

  bytes(): Buffer {
    if (this.pieces.length !== 1) this.pieces = [Buffer.concat(this.pieces)];
    return this.pieces[0];
  }

  release(): void {
    buffered -= this.size;
    this.size = 0;
    this.pieces = [];
  }
}
