import { mkdirSync } from "node:fs";
import { atPath, InputError } from "../errors";
import { userName, userTarget } from "../memory/users";
import type { UserFlags } from "./flags/memory";

export interface User {
  name: string;
  /** What their files lie beside. */
  target: string;
}

/** With `writes`, the folder of users is made if it is missing. */
export function chosenUser({ user, users }: UserFlags, writes = false): User | undefined {
  if (user === undefined && users === undefined) return undefined;
  const name = userName(user ?? "");
  if (!name || !users) throw new InputError("--user NAME and --users DIR go together; give both, or neither");
  if (writes) atPath(users, () => mkdirSync(users, { recursive: true, mode: 0o700 }));
  return { name, target: userTarget(users, name) };
}
