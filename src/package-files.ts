import { join } from "node:path";

/** A file that ships in the package. This module and its bundles all lie one folder below the package's root. */
export function packageFile(...parts: string[]): string {
  return join(__dirname, "..", ...parts);
}
