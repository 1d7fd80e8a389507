import { version } from "../../../package.json";
import { InputError, LimitError } from "../../errors";
import { userName } from "../../memory/users";
import { isReady } from "../../model/model";
import { FORMATS } from "../../sources/entry";
import { buildPage } from "../../web/page";
import type { Job } from "../job";
import type { Judge } from "../judge";
import type { Metrics } from "../metrics";
import type { Teacher } from "../teacher";
import type { Item } from "../unpack";
import { checkCorrector, refuseOtherSites } from "./access";
import { type Call, get, HttpError, html, json, oneOf, post, type Routes, tryLater } from "./exchange";
import { describeRoutes } from "./openapi";
import { type Reviewed, reviewRoutes } from "./review";

export interface Served {
  judge: Judge;
  teacher: Teacher;
  metrics: Metrics;
  /** Without it, there are no routes for corrections, and none for the history. */
  token: string | undefined;
  reviewed: Reviewed;
}

const MAX_ID_LENGTH = 200;

const asClientsFault = (error: unknown): unknown =>
  error instanceof InputError && !(error instanceof LimitError) ? new HttpError(400, error.message) : error;

async function itemsOf(judge: Judge, { query, headers, read, hold }: Call, isBatch: boolean): Promise<Item[]> {
  const format = oneOf(query, "format", isBatch ? FORMATS : (["text", "mail"] as const));
  const isJson = /^application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i.test(headers["content-type"] ?? "");
  const bytes = await read();
  const items = await judge.unpack({ bytes, format, isJson, isBatch }).catch((error: unknown) => {
    throw asClientsFault(error);
  });
  const unpacked = items.flatMap((item) => ("sent" in item ? [item.sent.bytes] : []));
  if (unpacked.reduce((size, { length }) => size + length, 0) > bytes.length && !unpacked.every(hold))
    throw tryLater("too many large messages at once");
  return items;
}

function userOf(judge: Judge, { query }: Call): string | undefined {
  const user = userName(query.get("user") ?? "");
  if (user !== undefined && !judge.hasUsers)
    throw new HttpError(400, "this server has no users; start it with --users");
  return user?.slice(0, MAX_ID_LENGTH);
}

async function jobOf(judge: Judge, call: Call): Promise<Job & Pick<Item, "id">> {
  const user = userOf(judge, call);
  const [item] = await itemsOf(judge, call, false);
  if (!item) throw new HttpError(400, "the body holds no message; send one");
  if ("error" in item) throw new HttpError(/limit/.test(item.error) ? 413 : 400, item.error);
  return { protocol: "http", ...item.sent, user, id: item.id };
}

function refuseEmpty<T extends Job>(job: T): T {
  if (job.bytes.every((byte) => byte <= 32) && !job.fields?.length)
    throw new HttpError(400, "it is empty; send a message");
  return job;
}

/** A client that was made from the OpenAPI description sends `explain=false`. */
const questionOf = ({ query }: Call): "classify" | "explain" =>
  /^(?:false|0)$/i.test(query.get("explain") ?? "false") ? "classify" : "explain";

/** One at a time, so that other clients get their turns between. A message that cannot be read costs only its own verdict. */
async function judgeBatch(judge: Judge, call: Call): Promise<object[]> {
  const user = userOf(judge, call);
  const results: object[] = [];
  for (const item of await itemsOf(judge, call, true)) {
    const { source, id } = item;
    try {
      if ("error" in item) throw new LimitError(item.error);
      const { answer } = await judge.ask(questionOf(call), { protocol: "http", ...item.sent, user });
      results.push({ source, id, ...answer });
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      results.push({ source, id, error: error.message });
    }
    await new Promise(setImmediate);
  }
  return results;
}

function verdictRoutes(judge: Judge): Routes {
  const open = (answer: (call: Call) => Promise<object>): Routes[string] =>
    post(async (call) => {
      refuseOtherSites(call.headers);
      return json(await answer(call));
    });
  return {
    "/classify": open(async (call) => {
      const job = await jobOf(judge, call);
      return { source: "-", id: job.id, ...(await judge.ask(questionOf(call), job)).answer };
    }),
    "/classify/batch": open(async (call) => ({ results: await judgeBatch(judge, call) })),
    "/examine": open(async (call) => {
      const { answer, decision } = await judge.ask("examine", refuseEmpty(await jobOf(judge, call)));
      return { source: "-", ...answer, decision, isStarter: judge.state().model.origin === "starter" };
    }),
  };
}

function correctionRoutes(judge: Judge, teacher: Teacher, token: string): Routes {
  const correct = (isSpam: boolean | undefined): Routes[string] =>
    post(async (call) => {
      checkCorrector(call.headers, token);
      return json({ changed: await teacher.learn(refuseEmpty(await jobOf(judge, call)), isSpam) });
    });
  return { "/learn/spam": correct(true), "/learn/normal": correct(false), "/forget": correct(undefined) };
}

export function routesOf({ judge, teacher, metrics, token, reviewed }: Served): Routes {
  const page = html(buildPage("classify", { takesCorrections: token !== undefined }));
  const routes: Routes = {
    "/": get(() => page),
    ...verdictRoutes(judge),
    ...(token !== undefined && {
      ...correctionRoutes(judge, teacher, token),
      ...reviewRoutes([reviewed], token, true),
    }),
    "/health": get(() => {
      const { model, isStale } = judge.state();
      return json({ status: isStale ? "stale" : "ok", version, model: model.origin, ready: isReady(model) });
    }),
    "/metrics": get(async () => ({ type: metrics.contentType, text: await metrics.text(judge.state()) })),
    "/openapi.json": get(() => json(describeRoutes(Object.keys(routes)))),
  };
  return routes;
}
