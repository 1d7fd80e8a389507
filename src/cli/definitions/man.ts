import type { Definition } from "./definition";

export const MAN: Definition = {
  summary: "print the man page",
  examples: ["man | man -l -", "man > /usr/local/share/man/man1/spamml.1"],
  load: async () => ({ run: (await import("../commands/reference")).man }),
  define() {},
};
