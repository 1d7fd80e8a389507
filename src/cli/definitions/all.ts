import { CAMPAIGNS } from "./campaigns";
import { COMPLETION } from "./completion";
import type { Definition } from "./definition";
import { EVAL } from "./eval";
import { EXPORT } from "./export";
import { FILTER } from "./filter";
import { FORGET } from "./forget";
import { HISTORY } from "./history";
import { INSPECT } from "./inspect";
import { LEARN } from "./learn";
import { MAN } from "./man";
import { PREDICT } from "./predict";
import { PREPROCESS } from "./preprocess";
import { REFRESH } from "./refresh";
import { SENDERS } from "./senders";
import { SERVE } from "./serve";
import { SWEEP } from "./sweep";
import { TRAIN } from "./train";
import { TUNE } from "./tune";

/** In the order of the help. */
export const COMMANDS: Record<string, Definition> = {
  train: TRAIN,
  predict: PREDICT,
  eval: EVAL,
  tune: TUNE,
  inspect: INSPECT,
  campaigns: CAMPAIGNS,
  preprocess: PREPROCESS,
  export: EXPORT,
  filter: FILTER,
  learn: LEARN,
  forget: FORGET,
  refresh: REFRESH,
  senders: SENDERS,
  serve: SERVE,
  sweep: SWEEP,
  history: HISTORY,
  completion: COMPLETION,
  man: MAN,
};
