import { serveTasks } from "../threads/serve";
import { TrainTasks } from "./tasks";

serveTasks(TrainTasks);
