import { serveTasks } from "../threads/serve";
import { PredictTasks } from "./tasks";

serveTasks(PredictTasks);
