// `npm run starter -- DATA` trains the starter and writes it. With `measure` after DATA, it only prints its figures.
import { modelFile, STARTER, writeModelFile } from "../../src/model/store";
import { readProse, readSamples } from "./collections";
import { fitStarter } from "./fit";
import { measureBase, measureLanguages, measureStarter } from "./measure";

async function main([data, job]: string[]): Promise<void> {
  if (!data) throw new Error("name the folder that holds the public collections; see corpora/README.md");
  const samples = await readSamples(data);
  if (job === "measure") {
    await measureStarter(samples);
    console.log();
    await measureLanguages(samples, readProse());
    console.log();
    await measureBase(samples);
    return;
  }
  const model = await fitStarter(samples);
  writeModelFile(modelFile(STARTER), model);
  console.log(`Wrote the starter, from ${JSON.stringify(model.parts[0].fitted?.columns.messages)} messages.`);
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
