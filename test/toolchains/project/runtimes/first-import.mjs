import { storesOnFirstUse } from "../shared/first-use.cjs";

storesOnFirstUse(() => import("beamish")).then((stores) => console.log(JSON.stringify(stores)));
