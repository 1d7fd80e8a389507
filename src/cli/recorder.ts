import { InputError } from "../errors";
import { type NewEntry, type Note, verdictAction } from "../history/entry";
import { History } from "../history/store";
import type { Lesson } from "../memory/lesson";
import { Rememberer } from "../memory/remember";
import type { Model } from "../model/model";
import { STARTER } from "../model/store";
import { notify } from "./output";

export type Recorded = { lesson: Lesson; note: Note; source?: string };

/** What `--remember` does with verdicts. It never fails once it has been made. */
export function recorder(
  path: string,
  model: Model,
  via: NewEntry["via"],
  user?: string,
): (judged: Recorded[]) => Promise<void> {
  if (path === STARTER)
    throw new InputError(
      "the starter model has no memory; make a model of your own with spamml train or spamml learn, or leave out --remember",
    );
  const [memory, history] = [new Rememberer(path, () => model, notify), new History(path, notify)];
  return (judged) => {
    history.add(judged.map(({ note, source }) => ({ ...note, action: verdictAction(note.label), via, source, user })));
    return memory.add(judged.map(({ lesson }) => lesson));
  };
}
