import type { ByClass } from "../features/columns";
import { Extractor } from "../features/extractor";
import { messageIdentity, textIdentity } from "../features/identity";
import { hashRow, type Rows } from "../features/rows";
import type { FeatureSettings } from "../features/settings";
import { excerptOf, type Message } from "../message/message";
import type { SkipGramBlock } from "../optimize/skip-gram";
import { type Grown, growRandomTree } from "../optimize/trees/grow";
import { Author } from "../senders/author";
import { type Traits, traitsOf, wantedFacts } from "../senders/traits";
import type { ReadOptions } from "../sources/entry";
import { forEachMessage, type Remarks } from "../sources/messages";
import type { Found } from "../sources/reader";
import { type Block, type CountPart, countBuckets } from "./block";
import { Shard, type ShardStep } from "./shard";

/** Enough to show a message to the user again. */
export interface Note {
  source: string;
  excerpt: string;
}

/** What else to keep of each message, by its number. */
export interface Keeps {
  keepsNotes?: boolean;
  keepsTraits?: boolean;
}

export interface Identified {
  identity: number;
  traits: Traits;
}

export interface ExtractSetup extends Keeps {
  /** Each message is read once, and gets a row for each of these. */
  featureSets: FeatureSettings[];
}

export interface Extracted extends Remarks {
  /** One for each feature set. */
  sets: { rows: Rows; rowIdentities: Float64Array }[];
  origins: Int32Array;
  isSpam: Uint8Array;
  textIdentities: Float64Array;
  notes: Note[];
  identified: Identified[];
  /** What the normal mail shows of its senders. */
  facts: Float64Array;
  /** The names of the header fields that occur. */
  fields: string[];
}

/** In one batch. Only a hostile mail has more. */
const MAX_FIELD_NAMES = 5000;

/** What a training thread can do. */
export class TrainTasks {
  readonly #setup: ExtractSetup;
  readonly #extractors: Extractor[] = [];
  #shard: Shard | undefined;

  constructor(setup: ExtractSetup) {
    this.#setup = setup;
    for (const settings of setup.featureSets) this.#extractors.push(new Extractor(settings, this.#extractors));
  }

  async extract(batch: Found[], options: ReadOptions): Promise<Extracted> {
    const origins: number[] = [];
    const isSpam: number[] = [];
    const texts: number[] = [];
    const notes: Note[] = [];
    const fields = new Set<string>();
    const identified: Identified[] = [];
    const facts: number[] = [];
    const visit = (message: Message, found: Found): void => {
      for (const extractor of this.#extractors) extractor.add(message);
      origins.push(found.origin);
      isSpam.push(Number(found.isSpam));
      for (const { name } of message.headers) if (fields.size < MAX_FIELD_NAMES) fields.add(name);
      texts.push(textIdentity(message));
      if (!found.isSpam) facts.push(...wantedFacts(Author.of(message)));
      if (this.#setup.keepsTraits) identified.push({ identity: messageIdentity(message), traits: traitsOf(message) });
      if (this.#setup.keepsNotes) notes.push({ source: found.source, excerpt: excerptOf(message) });
    };
    const remarks = await forEachMessage(batch, options, visit, true);
    const sets = this.#extractors.map((extractor) => {
      const rows = extractor.rows.take();
      return { rows, rowIdentities: Float64Array.from(texts, (text, row) => hashRow(rows, row, text)) };
    });
    return {
      ...remarks,
      sets,
      origins: Int32Array.from(origins),
      isSpam: Uint8Array.from(isSpam),
      textIdentities: Float64Array.from(texts),
      notes,
      identified,
      facts: Float64Array.from(facts),
      fields: [...fields],
    };
  }

  count(blocks: Block[], parts: CountPart[], counts: ByClass<Uint32Array>): void {
    for (const part of parts) countBuckets(blocks, part, part.isSpam ? counts.spam : counts.normal);
  }

  adoptShard(...parameters: ConstructorParameters<typeof Shard>): void {
    this.#shard = new Shard(...parameters);
  }

  grow(...parameters: Parameters<typeof growRandomTree>): Grown {
    return growRandomTree(...parameters);
  }

  async learnWords(block: SkipGramBlock): Promise<void> {
    (await import("../optimize/skip-gram")).learnBlock(block);
  }

  step(names: ShardStep[], grain = 0): void {
    for (const name of names) this.#shard?.[name](grain);
  }
}
