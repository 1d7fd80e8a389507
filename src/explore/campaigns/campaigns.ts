import type { Source } from "../../sources/entry";
import type { ReaderSettings } from "../../sources/reader";
import { processBatches } from "../../threads/batches";
import { Pool } from "../../threads/pool";
import { type Campaign, Describer } from "./describe";
import { groupRows } from "./grouping";
import { CampaignTasks, type Summary } from "./tasks";
import { VectorBuilder, type Vectors } from "./vectors";

export interface CampaignSettings extends ReaderSettings {
  groups?: number;
  seed: number;
  workers?: number;
  keepsOpenings?: boolean;
  progress?(stage: string, done: number, total: number): void;
}

export interface Campaigns {
  /** The largest first. A campaign's number is its place here, from 1. */
  campaigns: Campaign[];
  /** In input order. */
  messages: (Summary & { campaign: number })[];
  vectors: Vectors;
  skipped: number;
}

async function readVectors(
  sources: Source[],
  settings: CampaignSettings,
): Promise<{ summaries: Summary[]; vectors: Vectors; skipped: number }> {
  const pool = new Pool({
    job: "campaigns",
    tasks: CampaignTasks,
    setup: undefined,
    size: settings.workers,
  });
  const builder = new VectorBuilder();
  const summaries: Summary[] = [];
  const { skipped } = await processBatches(
    sources,
    settings,
    pool,
    (batch) => pool.run("countWords", batch, settings.options, settings.keepsOpenings === true),
    (result, { census, bytesDone, totalBytes }) => {
      builder.add(result);
      for (const summary of result.summaries) {
        census.count(summary.origin, undefined);
        summaries.push(summary);
      }
      settings.progress?.("Reading", totalBytes > 0 ? bytesDone : summaries.length, totalBytes);
    },
  ).finally(() => pool.close());
  return { summaries, vectors: builder.finish(), skipped };
}

/** Groups the messages that are alike. Copies always stay together, so there may be fewer groups than were asked for. */
export async function findCampaigns(sources: Source[], settings: CampaignSettings): Promise<Campaigns> {
  const { summaries, vectors, skipped } = await readVectors(sources, settings);
  const partition = groupRows(vectors.rows, settings.seed, settings.groups);
  const groups = Array.from(partition.sizes, (_, group) => ({ group, members: [] as number[] }));
  for (const [message, row] of vectors.rowOf.entries()) groups[partition.groupOf[row]].members.push(message);
  groups.sort((a, b) => b.members.length - a.members.length);
  const messages = summaries.map((summary) => ({ ...summary, campaign: 0 }));
  for (const [at, { members }] of groups.entries()) for (const message of members) messages[message].campaign = at + 1;
  const describer = new Describer(summaries, vectors, partition);
  return {
    campaigns: groups.map(({ group, members }) => describer.describe(group, members)),
    messages,
    vectors,
    skipped,
  };
}
