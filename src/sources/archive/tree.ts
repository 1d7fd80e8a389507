import type { Tree, TreeStats } from "../folder";

/** An archive's files as if they had been unpacked into a folder at its path. */
export class ArchiveTree implements Tree {
  private readonly stats = new Map<string, TreeStats>();
  private readonly children = new Map<string, string[]>();

  constructor(private readonly root: string) {
    this.put(root, undefined);
  }

  /** Gives the file's path, or undefined if an earlier file has taken it. */
  add(name: string, size: number): string | undefined {
    const levels = name.split("/").filter((level) => level !== "" && level !== "." && level !== "..");
    let path = this.root;
    for (const [at, level] of levels.entries()) {
      const siblings = this.children.get(path);
      const isFile = at === levels.length - 1;
      path += `/${level}`;
      if (!siblings || (isFile && this.stats.has(path))) return undefined;
      if (this.stats.has(path)) continue;
      siblings.push(level);
      this.put(path, isFile ? size : undefined);
    }
    return levels.length > 0 ? path : undefined;
  }

  within(folder: string, name: string): string {
    return `${folder}/${name}`;
  }

  get size(): number {
    return this.stats.size;
  }

  list(folder: string): { name: string; isFile(): boolean }[] {
    return (this.children.get(folder) ?? [])
      .sort()
      .map((name) => ({ name, isFile: () => this.stat(`${folder}/${name}`).isFile() }));
  }

  stat(path: string): TreeStats {
    return this.stats.get(path) as TreeStats;
  }

  private put(path: string, size: number | undefined): void {
    this.stats.set(path, new Stats(this.stats.size, size));
    if (size === undefined) this.children.set(path, []);
  }
}

class Stats implements TreeStats {
  readonly dev = -1;
  readonly size: number;

  constructor(
    readonly ino: number,
    private readonly fileSize: number | undefined,
  ) {
    this.size = fileSize ?? 0;
  }

  isFile(): boolean {
    return this.fileSize !== undefined;
  }

  isDirectory(): boolean {
    return !this.isFile();
  }
}
