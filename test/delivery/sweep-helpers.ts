import { readdirSync, readFileSync, statSync } from "node:fs";
import { expect } from "vitest";
import { memoryPath, readMemory } from "../../src/memory/file";
import { jsonLines, trainedWorkspace, workspace } from "../helpers";
import { launch, letter } from "../imap";

const MODEL = readFileSync(trainedWorkspace().path("spamml.model.json"));

export const spam = (subject) => letter(subject, "click to claim your free cash prize, winner of the casino bonus");
export const normal = (subject) => letter(subject, "the agenda and notes for the project review meeting, thanks");

/** A trained model of its own, and the means to sweep `url` with it. */
export function sweeping(url, ...always) {
  const space = workspace({ "spamml.model.json": MODEL });
  const start = (...flags) => launch(space, ["sweep", url, ...always, ...flags]);
  const finish = async (...flags) => {
    const done = await start(...flags).done;
    expect(done.status, done.err).toBe(0);
    return done;
  };
  const files = () =>
    Object.fromEntries(
      readdirSync(space.home, { recursive: true, encoding: "utf8" })
        .filter((name) => statSync(space.path(name)).isFile())
        .map((name) => [name, readFileSync(space.path(name), "latin1")]),
    );
  const remembered = () => [...readMemory(memoryPath(space.path("spamml.model.json"))).values()];
  return {
    ...space,
    start,
    launch: (flags, env) => launch(space, ["sweep", url, ...flags], env),
    finish,
    files,
    /** Each line as "ACTION SUBJECT". */
    sweep: async (...flags) => actions((await finish("--json", ...flags)).out),
    statePath: () => space.path(readdirSync(space.home).find((name) => /\.sweep-\w+$/.test(name))),
    hasLearned: () => remembered().some(({ how }) => how === "corrected"),
    remembered,
  };
}

export const actions = (out) => jsonLines(out).map(({ action, subject }) => `${action} ${subject}`);
