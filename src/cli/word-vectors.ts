// What `inspect --similar` and `export` do with a model's word vectors.
import { InputError } from "../errors";
import { neighboursOf, spellVectors, vectorLines, vectorNamed } from "../explore/word-vectors";
import type { Fitted, Model } from "../model/model";
import { jsonLine, printable } from "../printable";
import { type Chosen, recordedSources } from "./choose-sources";
import type { SourceFlags } from "./flags/sources";
import { notify, print, write } from "./output";
import { table } from "./style";

function fitWithVectors(name: string, { parts }: Model): Fitted {
  const fitted = parts.find((part) => part.fitted?.vectors)?.fitted;
  if (!fitted) throw new InputError(`${name}: the model has no word vectors; train one with --recipe word2vec`);
  return fitted;
}

export async function showSimilar(
  name: string,
  model: Model,
  given: Chosen | undefined,
  flags: SourceFlags & { similar: string; top: number; json?: boolean },
): Promise<undefined> {
  const fitted = fitWithVectors(name, model);
  const asked = vectorNamed(fitted, flags.similar);
  const { sources, options } = given ?? recordedSources(name, model.training, flags);
  const nearest = neighboursOf(asked, await spellVectors(fitted, sources, { options, notify })).slice(0, flags.top);
  if (flags.json) for (const neighbour of nearest) write(jsonLine(neighbour));
  else
    print(
      ...table(
        [["word", "similarity"], ...nearest.map(({ word, similarity }) => [printable(word), similarity.toFixed(3)])],
        "lr",
      ),
    );
}

export async function exportVectors(
  name: string,
  model: Model,
  { sources, options }: Chosen,
  emit: (line: string) => void,
): Promise<void> {
  const fitted = fitWithVectors(name, model);
  for (const line of vectorLines(
    await spellVectors(fitted, sources, { options, notify }),
    fitted.settings.dimensions ?? 0,
  ))
    emit(line);
}
