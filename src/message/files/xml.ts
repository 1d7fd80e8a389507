const MAX_ATTRIBUTES = 200;
const MAX_TOKEN_LENGTH = 2 ** 27;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Phones write an emoji as two references, one for each half of it, which a strict decoder would spoil. */
function decoded(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:#x([\da-fA-F]{1,6})|#(\d{1,7})|(amp|lt|gt|quot|apos));/g, (_, hex, decimal, name) =>
    name ? ENTITIES[name] : String.fromCodePoint(Math.min(hex ? Number.parseInt(hex, 16) : +decimal, 0x10ffff)),
  );
}

/** An attribute's value, or "" if it is missing. */
export type Attributes = (name: string) => string;

/** Names come without their prefix: `t` for `w:t`. */
export interface XmlHandler {
  open?(name: string, attribute: Attributes): void;
  /** `text` is what stood directly before the closing tag. */
  close?(name: string, text: string): void;
  text?(text: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(":") + 1);

/** Gives the function that takes a document piece by piece. No entity that a document defines is ever expanded. */
export function xmlReader(handler: XmlHandler): (piece: string) => void {
  const { Tokenizer }: typeof import("htmlparser2") = require("htmlparser2");
  // The tokenizer counts from the document's start. `source` is what it may still ask for, from `offset` on.
  let [source, offset, used, sinceTag] = ["", 0, 0, 0];
  let [text, tag, attribute, value] = ["", "", "", ""];
  let attributes = new Map<string, string>();
  const slice = (start: number, end: number): string => {
    used = end;
    return source.slice(start - offset, end - offset);
  };
  const takeText = (): string => {
    const taken = decoded(text);
    text = "";
    sinceTag = 0;
    if (taken) handler.text?.(taken);
    return taken;
  };
  const open = (): void => {
    takeText();
    handler.open?.(tag, (name) => decoded(attributes.get(name) ?? ""));
  };
  const close = (name: string): void => {
    const last = takeText();
    handler.close?.(name, last);
  };
  const ignore = (): void => {};
  const tokenizer = new Tokenizer(
    { xmlMode: true, decodeEntities: false },
    {
      onopentagname(start, end) {
        tag = local(slice(start, end));
        if (attributes.size > 0) attributes = new Map();
      },
      onattribname(start, end) {
        attribute = local(slice(start, end));
        value = "";
      },
      onattribdata(start, end) {
        value += slice(start, end);
      },
      onattribend: () => void (attributes.size < MAX_ATTRIBUTES && attributes.set(attribute, value)),
      onopentagend: open,
      onselfclosingtag() {
        open();
        close(tag);
      },
      onclosetag: (start, end) => close(local(slice(start, end))),
      ontext(start, end) {
        text += slice(start, end);
      },
      oncdata(start, end, trailing) {
        text += slice(start, end - trailing).replaceAll("&", "&amp;");
      },
      ...{ onattribentity: ignore, ontextentity: ignore, oncomment: ignore, ondeclaration: ignore },
      ...{ onprocessinginstruction: ignore, onend: ignore },
    },
  );
  return (piece) => {
    sinceTag += piece.length;
    if (sinceTag > MAX_TOKEN_LENGTH) throw new Error("its XML has an endless tag or text");
    source = (used > offset ? source.slice(used - offset) : source) + piece;
    offset = used;
    tokenizer.write(piece);
  };
}
