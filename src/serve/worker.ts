import { serveTasks } from "../threads/serve";
import { ServeTasks } from "./tasks";

serveTasks(ServeTasks);
