import { expect, test } from "vitest";
import { availableCores, Pool } from "../../src/threads/pool";
import { TrainTasks } from "../../src/train/tasks";

function lanesAsInputGrows(size?) {
  const pool = new Pool({ job: "train", tasks: TrainTasks, setup: { featureSets: [] }, size, joinsIn: true });
  const lanes = [true, false, true].map((isInputSmall) => {
    pool.start(isInputSmall);
    return pool.lanes;
  });
  pool.close();
  return lanes;
}

test("little input gets half the cores and more gets all, unless a number was asked for", () => {
  const cores = availableCores();
  expect(lanesAsInputGrows()).toEqual([Math.ceil(cores / 2), cores, cores]);
  expect(lanesAsInputGrows(3)).toEqual([3, 3, 3]);
});
