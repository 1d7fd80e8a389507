// What phones export: SMS Backup & Restore's XML, and WhatsApp's chats.
import { errorText, InputError } from "../../errors";
import { xmlReader } from "../../message/files/xml";
import { MAX_MESSAGE_BYTES } from "../../message/limits";
import { joinTexts } from "../../message/message";
import { counted } from "../../wording";
import type { Context } from "../entry";
import type { Input } from "../input";
import { decodedPieces, readLines } from "../lines";
import { CHAT_STAMP } from "../sniff";
import type { Row, Table } from "./table";

const RECEIVED = "1";

export function openSmsBackup(input: Input, context: Context): Table {
  async function* rows(): AsyncGenerator<Row[]> {
    const found: Row[] = [];
    let [number, sent, isClosed] = [0, 0, false];
    let [address, date, text, isReceived] = ["", "", "", true];
    const read = xmlReader({
      open(name, attribute) {
        if (name === "part" && attribute("ct") === "text/plain") text = joinTexts(text, attribute("text"));
        if (name !== "sms" && name !== "mms") return;
        [address, text] = [attribute("address"), attribute("body")];
        date = new Date(Number(attribute("date"))).toJSON() ?? "";
        isReceived = (attribute(name === "sms" ? "type" : "msg_box") || RECEIVED) === RECEIVED;
      },
      close(name) {
        isClosed ||= name === "smses";
        if (name !== "sms" && name !== "mms") return;
        number++;
        // A reply such as "STOP" stays in the thread that was backed up as spam.
        if (!isReceived && context.side === "spam") sent++;
        else if (/\S/.test(text)) found.push({ number, cells: [address, date, text] });
      },
    });
    for await (const piece of decodedPieces(input, context)) {
      try {
        if (piece === undefined) throw new Error("a line is longer than the limit on a message");
        read(piece);
      } catch (error) {
        throw new InputError(
          `${input.name}: this SMS backup cannot be read (${errorText(error)}); back up without media`,
        );
      }
      yield found.splice(0);
    }
    if (!isClosed) throw new InputError(`${input.name}: this SMS backup is cut off; get a whole copy`);
    if (sent > 0) context.notify(`${input.name}: left out ${counted(sent, "text")} that the phone's owner wrote.`);
  }
  return { form: "an SMS backup", header: ["address", "date", "body"], text: 2, rows: rows() };
}

/** Android puts a note in brackets or after a file's name, and iOS a left-to-right mark before it, in any language. */
const NOT_WRITTEN =
  /^(?:<[^<>\n]{1,60}>|\u200e.*|\S+-WA\d+\.\w+ \([^()\n]+\)|null|This message was deleted|You deleted this message|)$/;

export function openChat(input: Input, context: Context): Table {
  const written = (row: Row | undefined): Row[] => (row && !NOT_WRITTEN.test(row.cells[2]) ? [row] : []);
  async function* rows(): AsyncGenerator<Row[]> {
    let open: Row | undefined;
    for await (const lines of readLines(input, context)) {
      const done: Row[] = [];
      for (const { number, text = "" } of lines) {
        const stamp = CHAT_STAMP.exec(text);
        if (!stamp) {
          if (open && open.cells[2].length <= MAX_MESSAGE_BYTES) open.cells[2] += `\n${text}`;
          continue;
        }
        done.push(...written(open));
        // A line with no author is WhatsApp's own.
        const [, author, said] = /^([^:]{1,100}):(?:\s|$)(.*)/s.exec(text.slice(stamp[0].length)) ?? [];
        open = author
          ? { number, cells: [stamp[1] ?? stamp[2], author, said.replace(/\s?\u200e?<This message was edited>$/, "")] }
          : undefined;
      }
      yield done;
    }
    yield written(open);
  }
  return { form: "a WhatsApp chat", header: ["time", "author", "text"], text: 2, rows: rows() };
}
