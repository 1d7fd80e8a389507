import { errorText } from "../errors";
import type { Decision, Model } from "../model/model";
import { modelStamp } from "../model/store";
import { decide } from "../model/verdict";
import type { Pool } from "../threads/pool";
import { Lane } from "./lane";
import type { ServeTasks } from "./tasks";

export interface LoadSettings {
  /** A path, or "starter". */
  name: string;
  load(name: string): Model;
  asked: Partial<Decision>;
  notify(notice: string): void;
  reloaded(earlier: Model, model: Model): void;
}

/** A model whose file may change while a server runs, and the threads that work with it. */
export class LoadedModel {
  model: Model;
  /** The model's file is damaged or gone, and an earlier model is in use. */
  isStale = false;
  private stamp: string;
  private readonly lanes = {
    light: new Lane(false),
    heavy: new Lane(true),
    writer: new Lane(true),
    fits: new Lane(true),
  };

  constructor(private readonly settings: LoadSettings) {
    this.stamp = modelStamp(settings.name);
    this.model = settings.load(settings.name);
  }

  get name(): string {
    return this.settings.name;
  }

  get decision(): Decision {
    return decide(this.model.decision, this.settings.asked);
  }

  lane(name: keyof LoadedModel["lanes"]): Pool<ServeTasks> {
    return this.lanes[name].with(this.model, this.decision);
  }

  /** Reads the model again if its file has changed. */
  follow(): void {
    if (modelStamp(this.name) !== this.stamp) this.reload();
  }

  reload(): void {
    const { name, load, notify, reloaded } = this.settings;
    this.stamp = modelStamp(name);
    try {
      const earlier = this.model;
      this.model = load(name);
      this.isStale = false;
      reloaded(earlier, this.model);
      notify(`Reloaded ${name}.`);
    } catch (error) {
      this.isStale = true;
      notify(`Keeping the model that is loaded. ${errorText(error)}`);
    }
  }

  close(): void {
    for (const lane of Object.values(this.lanes)) lane.close();
  }
}
