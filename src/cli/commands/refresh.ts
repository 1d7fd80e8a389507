import { refresh, refreshWords, undoRefresh } from "../../memory/refresh";
import { setLimit } from "../../memory/training";
import { jsonLine, printable } from "../../printable";
import { modelPath } from "../choose-model";
import type { ModelFlags, RunFlags } from "../flags/common";
import { print, write } from "../output";

export async function run(
  _paths: string[],
  flags: ModelFlags & RunFlags & { undo?: boolean; maxRemembered?: number },
): Promise<undefined> {
  const model = modelPath(flags);
  if (flags.undo) {
    await undoRefresh(model);
    if (flags.json) write(jsonLine({ model, outcome: "undone" }));
    else print(`Put back ${printable(model)} as it was before the last refresh, with today's corrections.`);
    return;
  }
  if (flags.maxRemembered !== undefined) await setLimit(model, flags.maxRemembered);
  const result = await refresh(model, { workers: flags.workers });
  if (flags.json) write(jsonLine({ model, ...result }));
  else print(printable(refreshWords(model, result)));
}
