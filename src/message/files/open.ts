// The way into the readers of attached files. It is loaded only for a mail that has one, and never in a browser.

import { startsWithHeaders } from "../header-block";
import { MAX_MESSAGE_BYTES } from "../limits";
import { type Budget, type Mail, openForwarded } from "../mime";
import { contentOf, describePart, type Part } from "../part";
import { FileBudget } from "./budget";
import { openCompound } from "./compound";
import { Extract } from "./extract";
import { isCompound, MAX_PICTURE_BYTES } from "./kinds";
import { readOldOffice } from "./old-office";
import { partsOf } from "./outlook/item";
import { isMsg, openMsg } from "./outlook/msg";
import { isTnef, openTnef } from "./outlook/tnef";
import { decodePicture, readPicture } from "./pictures/picture";
import { readRtf } from "./rtf";
import { signedContent } from "./signed";

/** Reads the files of one mail. Each method throws on a damaged file, and once the budget is spent. */
export class FileOpener {
  private readonly budget = new FileBudget();
  private readonly contents = new Map<Part, Buffer>();

  /** The mail inside a part. One with no subject is the rest of the mail that it came in. */
  unwrap(part: Part, limits: Budget): Mail | undefined {
    const { budget } = this;
    const bytes = this.bytesOf(part);
    if (isTnef(bytes)) return { headers: [], root: partsOf(openTnef(bytes, budget), budget) };
    if (isCompound(bytes)) return this.saved(bytes, budget);
    const content = signedContent(bytes, budget);
    // A document may be signed by itself, as in "invoice.pdf.p7m".
    if (content && !startsWithHeaders(content))
      return { headers: [], root: { ...describePart([], "application/octet-stream"), body: content } };
    const mail = content && openForwarded(content, limits);
    return mail && { headers: [], root: mail.root };
  }

  /** Undefined for a compound file that is no Outlook .msg. One that is the message itself may be as large as any. */
  saved(bytes: Buffer, budget = new FileBudget(2 * MAX_MESSAGE_BYTES)): Mail | undefined {
    const root = openCompound(bytes, budget);
    return isMsg(root) ? openMsg(root, budget) : undefined;
  }

  async read(part: Part, isPicture: boolean): Promise<Extract> {
    const { budget } = this;
    const extract = new Extract();
    if (isPicture && part.body.length > 1.4 * MAX_PICTURE_BYTES) return extract;
    const bytes = this.bytesOf(part);
    const start = bytes.toString("latin1", 0, 4);
    if (isPicture) readPicture(() => decodePicture(bytes, budget), extract, budget);
    else if (isCompound(bytes)) readOldOffice(openCompound(bytes, budget), extract, budget);
    else if (start === "PK\x03\x04") await (await import("./office")).readOffice(bytes, extract, budget);
    else if (start === "{\\rt") {
      const { text, instructions } = readRtf(bytes, budget);
      extract.add(text);
      for (const instruction of instructions) extract.fieldLink(instruction);
    } else (await import("./pdf/pdf")).readPdf(bytes, extract, budget);
    return extract;
  }

  private bytesOf(part: Part): Buffer {
    const known = this.contents.get(part);
    if (known) return known;
    const bytes = contentOf(part);
    if (!this.budget.takesBytes(bytes.length)) throw new Error("it is too large");
    this.contents.set(part, bytes);
    return bytes;
  }
}
