import { expose, nodeName } from "beamish/cluster";
import { defineServer } from "beamish/otp";

expose(
  defineServer({
    name: "Doubler",
    init: () => {},
    calls: {
      *double(ctx, value) {
        yield* ctx.self.sleep(1);
        return { doubled: value * 2, node: nodeName() };
      },
    },
  }),
);
