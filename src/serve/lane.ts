import type { Decision, Model } from "../model/model";
import { Pool } from "../threads/pool";
import { ServeTasks } from "./tasks";

/** One place for tasks to run, started on first use and again after a failure. */
export class Lane {
  private pool: Pool<ServeTasks> | undefined;
  private adopted: Model | undefined;

  constructor(private readonly isThread: boolean) {}

  private ready(): Pool<ServeTasks> {
    if (this.pool && !this.pool.hasFailed) return this.pool;
    this.close();
    this.pool = new Pool({ job: "serve", tasks: ServeTasks, setup: undefined, size: 1 });
    this.adopted = undefined;
    if (this.isThread) void this.pool.start();
    return this.pool;
  }

  with(model: Model, decision: Decision): Pool<ServeTasks> {
    const pool = this.ready();
    if (this.adopted !== model) void pool.run("adopt", model, decision);
    this.adopted = model;
    return pool;
  }

  close(): void {
    this.pool?.close();
  }
}
