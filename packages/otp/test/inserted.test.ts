import { events, sendExit } from "beamish";
import { expect } from "vitest";
import { Machine, simulated } from "./subjects.ts";

simulated("an inserted event that a kill overtakes is a dead letter", async (sim) => {
  const lost = [];
  const note = ({ message }) => lost.push(message.payload);
  const machine = await Machine.start();
  events.on("deadLetter", note);
  machine.cast("run", async (ctx) => {
    for (const payload of ["first", "second"]) ctx.insert("run", payload);
    await ctx.self.sleep(10);
  });
  await sim.sleep(1);
  sendExit(machine.pid, "kill");
  await sim.settle();
  events.off("deadLetter", note);
  expect(lost).toEqual(["first", "second"]);
});
