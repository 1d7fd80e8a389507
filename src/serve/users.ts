import { accessSync, constants, mkdirSync } from "node:fs";
import { atPath, errorCode, errorText, InputError } from "../errors";
import { loginOf } from "../history/entry";
import { memoryPath } from "../memory/file";
import { hashingOf } from "../memory/lesson";
import { type UserFit, userTarget } from "../memory/users";
import type { Layer, Model } from "../model/model";
import { fileStamp } from "../model/store";
import { listPath } from "../senders/list-file";
import { counted } from "../wording";

interface Fitted {
  stamp: string;
  layer: Promise<Layer | undefined>;
  bytes: number;
  /** It was fitted to an earlier shared model. */
  isOutdated?: boolean;
}

/** Past this, the layers that have gone unused the longest are dropped, to be fitted again when they are wanted. */
const MAX_LAYER_BYTES = 224 * 2 ** 20;

function sizeOf({ identities, buckets, weights }: Layer): number {
  const arrays = [identities.spam, identities.normal, buckets.lows, buckets.pageStarts, weights.codes];
  return arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
}

/** A folder with a journal of corrections for each user, and the layers that were fitted to them. */
export class Users {
  private bytes = 0;
  /** The one that was used last comes last. */
  private readonly fitted = new Map<string, Fitted>();
  private renewals: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly notify: (notice: string) => void,
  ) {
    atPath(folder, () => {
      try {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
      } catch (error) {
        throw errorCode(error) === "EEXIST" ? new InputError(`${folder}: it is a file; name a folder`) : error;
      }
      accessSync(folder, constants.R_OK | constants.W_OK | constants.X_OK);
    });
  }

  get loaded(): number {
    return this.fitted.size;
  }

  /** What the journal lies beside, as a model's does. */
  target(user: string): string {
    return userTarget(this.folder, user);
  }

  /** What the user at an address is called: by it, or by the login that is its local part if only that has files. */
  ownerOf(address: string): string {
    const login = loginOf(address);
    const hasJournal = (user: string): boolean => this.stampOf(user) !== "gone gone";
    return !hasJournal(address) && hasJournal(login) ? login : address;
  }

  /** `fit` is waited for only if the journal has changed since the layer was fitted. */
  layerOf(user: string, fit: (target: string) => Promise<UserFit>): Promise<Layer | undefined> | undefined {
    const target = this.target(user);
    const stamp = this.stampOf(user);
    const known = this.drop(user);
    if (stamp === "gone gone") return undefined;
    const entry = known?.stamp === stamp ? known : { stamp, bytes: 0, layer: this.usable(target, fit(target)) };
    this.fitted.set(user, entry);
    this.bytes += entry.bytes;
    if (entry !== known) void this.account(user, entry);
    else if (entry.isOutdated) this.renew(user, entry, () => fit(target));
    return entry.layer;
  }

  /** If the new shared model has the same features, each layer serves on until it has been fitted again. */
  outdate(earlier: Model, model: Model): void {
    const isUsable = hashingOf(earlier.settings) === hashingOf(model.settings);
    for (const [user, entry] of this.fitted) {
      if (isUsable) entry.isOutdated = true;
      else this.drop(user);
    }
  }

  /** One at a time, so that a fit which a mail does wait for is never far back in the queue. */
  private renew(user: string, entry: Fitted, fit: () => Promise<UserFit>): void {
    entry.isOutdated = false;
    this.renewals = this.renewals.then(async () => {
      if (this.fitted.get(user) !== entry) return;
      const layer = this.usable(this.target(user), fit());
      await Promise.allSettled([layer]);
      entry.layer = layer;
      await this.account(user, entry);
    });
  }

  /** A damaged journal does not mend itself, so waiting for it would hold the user's mail until that bounces. */
  private async usable(target: string, fitting: Promise<UserFit>): Promise<Layer | undefined> {
    try {
      const { layer, unusable } = await fitting;
      if (unusable > 0)
        this.notify(
          `${memoryPath(target)}: the model has another --recipe, --features or --language than ${counted(unusable, "correction")} had, so only the very same mail is put right.`,
        );
      return layer;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.notify(`Using the shared model alone. ${errorText(error)}`);
      return undefined;
    }
  }

  private async account(user: string, entry: Fitted): Promise<void> {
    const [outcome] = await Promise.allSettled([entry.layer]);
    if (this.fitted.get(user) !== entry) return;
    if (outcome.status === "rejected") return void this.drop(user);
    this.bytes -= entry.bytes;
    entry.bytes = outcome.value ? sizeOf(outcome.value) : 0;
    this.bytes += entry.bytes;
    for (const oldest of this.fitted.keys()) {
      if (this.bytes <= MAX_LAYER_BYTES) break;
      this.drop(oldest);
    }
  }

  private stampOf(user: string): string {
    return [memoryPath, listPath].map((pathOf) => fileStamp(pathOf(this.target(user)))).join(" ");
  }

  private drop(user: string): Fitted | undefined {
    const entry = this.fitted.get(user);
    this.fitted.delete(user);
    this.bytes -= entry?.bytes ?? 0;
    return entry;
  }
}
