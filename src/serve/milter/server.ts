import { createServer, type Socket } from "node:net";
import { errorCode } from "../../errors";
import { type Address, type Listening, type ListenSettings, listen } from "../listen";
import { PacketReader } from "./packets";
import { type MilterPolicy, Session } from "./session";

export type MilterSettings = ListenSettings & MilterPolicy;

/** A milter hears nothing while a slow sender uploads its mail. To hang up then would refuse that mail on every try. */
const PAUSE_MS = 2 * 3600 * 1000;
const BROKEN_CONNECTION = ["ECONNRESET", "EPIPE", "ETIMEDOUT", "ERR_STREAM_PREMATURE_CLOSE"];

async function converse(socket: Socket, session: Session, { idleMs, monitor }: MilterSettings): Promise<void> {
  const reader = new PacketReader();
  socket.setTimeout(idleMs).on("timeout", () => socket.destroy());
  try {
    for await (const chunk of socket) {
      const replies: Buffer[] = [];
      for (const received of reader.push(chunk)) {
        const reply = session.receive(received);
        if (!Array.isArray(reply)) socket.setTimeout(0);
        replies.push(...(Array.isArray(reply) ? reply : await reply));
        if (session.hasQuit) break;
      }
      socket.setTimeout(session.mayPause && !reader.isMidPacket ? PAUSE_MS : idleMs);
      // Nothing more is read until this is sent, so a client that never listens cannot fill the memory.
      if (replies.length > 0) await new Promise((resolve) => socket.write(Buffer.concat(replies), resolve));
      if (session.hasQuit) break;
    }
  } catch (error) {
    // A connection that breaks is the mail server's to report.
    if (!BROKEN_CONNECTION.includes(errorCode(error) ?? "")) monitor.fault("milter", error);
  } finally {
    session.reset();
    socket.destroy();
  }
}

export function serveMilter(address: Address, settings: MilterSettings): Promise<Listening> {
  const sessions = new Map<Socket, Session>();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const session = new Session(settings);
    sessions.set(
      socket.on("error", () => socket.destroy()),
      session,
    );
    void converse(socket, session, settings).then(() => sessions.delete(socket));
  });
  const closeIdleConnections = (): void => {
    for (const [socket, { hasMail }] of sessions) if (!hasMail) socket.destroy();
  };
  return listen(Object.assign(server, { closeIdleConnections }), address, settings, "milter");
}
