import { reload } from "beamish/otp";

reload(process.argv[1]).catch((error) => console.log(JSON.stringify(`${error.code}: ${error.message}`)));
