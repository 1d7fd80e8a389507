import { completionScript } from "../completion";
import { manualPage } from "../manual";
import { write } from "../output";
import { commandReferences } from "../reference";

export async function completion([shell]: string[]): Promise<undefined> {
  write(completionScript(shell as Parameters<typeof completionScript>[0], commandReferences()));
}

export async function man(): Promise<undefined> {
  write(manualPage(commandReferences()));
}
