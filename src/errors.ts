/** Wrong usage or bad input. The message names the file, the cause and the way out. */
export class InputError extends Error {
  override name = "InputError";
}

/** A message is past one of the limits in `message/limits.ts`. */
export class LimitError extends InputError {
  override name = "LimitError";
}

/** Nothing is wrong with the request, but it cannot be done now. */
export class TryLaterError extends Error {
  override name = "TryLaterError";
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder; check the path",
  ENOTDIR: "a part of the path is not a folder; check the path",
  EISDIR: "it is a folder; name a file",
  EACCES: "permission denied; check its owner and mode",
  EPERM: "permission denied; check its owner and mode",
  EROFS: "the file system is read-only; choose another place",
  ENOSPC: "the disk is full; free some space",
  EDQUOT: "the disk quota is used up; free some space",
  EFBIG: "the file would pass the size limit for files; raise that limit",
  ELOOP: "its symbolic links form a loop; remove the link",
  ENAMETOOLONG: "the name is too long for a file; check the path",
  EADDRINUSE: "the address is in use; stop the other program or choose another",
  EADDRNOTAVAIL: "this machine has no such address; choose another",
  Z_DATA_ERROR: "its gzip data is damaged; get a whole copy",
  Z_BUF_ERROR: "its gzip data is cut off; get a whole copy",
};

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

export function errorText(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Blames `path` for an error of the operating system. Any other error comes back as it is. */
export function fileError(path: string, error: unknown): unknown {
  const cause = SYSTEM_CAUSES[errorCode(error) ?? ""];
  if (cause) return new InputError(`${path}: ${cause}`, { cause: error });
  return error instanceof Error && "syscall" in error ? new InputError(`${path}: ${error.message}`) : error;
}

/** Runs a file operation, and blames `path` if the operating system refuses it. */
export function atPath<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(path, error);
  }
}
