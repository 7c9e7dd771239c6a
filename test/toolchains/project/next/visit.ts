import { processes, whereis } from "beamish";
import { counter } from "./counter";

export async function visit(): Promise<object> {
  return { text: await counter.call("next"), pid: String(whereis("counter")), processes: processes().length };
}
