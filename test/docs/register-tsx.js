// On Node 20, `--import tsx` leaves worker threads without TypeScript. This registers it on every thread.
import { register } from "tsx/esm/api";

register();
