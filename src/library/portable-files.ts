// What the browser entry has in place of `message/files/open`, which needs Node and would make it much larger.
import { Extract } from "../message/files/extract";

export class FileOpener {
  unwrap = (): undefined => undefined;
  saved = (): undefined => undefined;
  read = async (): Promise<Extract> => new Extract();
}
