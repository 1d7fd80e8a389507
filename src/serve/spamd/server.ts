import { createServer, type Socket } from "node:net";
import { InputError, LimitError, TryLaterError } from "../../errors";
import { Body } from "../body";
import { type Address, type Listening, type ListenSettings, listen } from "../listen";
import type { Monitor } from "../monitor";
import { type Answering, answer } from "./answer";
import { CODES, noRoom, Refusal, type Request, RequestReader } from "./request";

export type SpamdSettings = ListenSettings & Answering;

/** A client that sends or reads a byte now and then is never idle, so a whole exchange has a deadline too. */
const IDLE_TIMES_A_REQUEST = 10;

function refusalOf(error: unknown, monitor: Monitor): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof LimitError) return new Refusal("EX_DATAERR", error.message);
  monitor.fault("spamd", error);
  return new Refusal(
    error instanceof TryLaterError || error instanceof InputError ? "EX_TEMPFAIL" : "EX_SOFTWARE",
    "see the server's log",
  );
}

/** Serves the one request that a connection carries. */
function converse(socket: Socket, settings: SpamdSettings): void {
  const { idleMs, monitor } = settings;
  const reader = new RequestReader();
  let state: "reading" | "judging" | "answered" = "reading";
  /** An answer may hold the whole mail, and stays in memory until the client has read it. */
  const unread = new Body();
  const deadline = setTimeout(() => socket.destroy(), IDLE_TIMES_A_REQUEST * idleMs);
  const reply = (pieces: Buffer[]): void => {
    state = "answered";
    reader.body.release();
    if (socket.destroyed) return;
    if (!pieces.every((piece) => unread.add(piece))) {
      unread.release();
      refuse(noRoom());
      return;
    }
    // What the client still sends is read and dropped: closing on unread bytes would reset the connection, answer and all.
    socket.end(unread.bytes(), () => unread.release());
  };
  const refuse = (error: unknown): void => {
    const { status, message } = refusalOf(error, monitor);
    // No empty line follows: spamc ignores the code in the answer to a TELL, and takes any whole answer for success.
    reply([Buffer.from(`SPAMD/1.1 ${CODES[status]} ${status}: ${message}\r\n`)]);
  };
  const advance = (read: () => Request | undefined): void => {
    if (state !== "reading") return;
    try {
      const request = read();
      if (!request) return;
      state = "judging";
      const inflated = new Body();
      answer(request, settings, inflated)
        .finally(() => inflated.release())
        .then(reply, refuse);
    } catch (error) {
      refuse(error);
    }
  };
  socket.on("data", (chunk: Buffer) => advance(() => reader.push(chunk)));
  socket.on("end", () => (reader.hasBegun ? advance(() => reader.end()) : socket.end()));
  socket.setTimeout(idleMs).on("timeout", () => {
    if (state === "reading") refuse(new Refusal("EX_TIMEOUT", "the client was silent for too long"));
    else if (state === "answered") socket.destroy();
  });
  socket.on("error", () => socket.destroy());
  socket.on("close", () => {
    clearTimeout(deadline);
    unread.release();
    if (state !== "judging") reader.body.release();
  });
}

export function serveSpamd(address: Address, settings: SpamdSettings): Promise<Listening> {
  // Exim closes its half of the connection once it has sent the mail.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => converse(socket, settings));
  return listen(server, address, settings, "spamd");
}
