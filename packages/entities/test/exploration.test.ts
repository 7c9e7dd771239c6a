/** Whatever the schedule, and whichever processes are killed and commits fail, each request counts once. */

import { defineEntity, Entities, memoryStore } from "beamish/entities";
import { Supervisor } from "beamish/otp";
import { explore } from "beamish/testing";
import { expect, test } from "vitest";
import { meter, styles } from "./support.ts";

const KEYS = ["a", "b", "c", "d"];

test.each(Object.keys(styles))(
  "with %s handlers",
  async (style) => {
    const Ledger = defineEntity({
      name: "Ledger",
      init: () => ({ sent: [], got: [], rang: [] }),
      calls: {
        read: (ctx) => ctx.state,
        send: styles[style]((ctx, to) => {
          const number = ctx.state.sent.push(to);
          ctx.cast(Ledger.at(to), "take", [ctx.key, number]);
          ctx.setTimer(`timer ${number}`, number, "ring", number);
          return number;
        }),
      },
      casts: {
        take: styles[style]((ctx, note) => void ctx.state.got.push(note)),
        ring: (ctx, number) => void ctx.state.rang.push(number),
      },
    });

    const { kills } = await explore(
      async (sim) => {
        const store = memoryStore();
        const pick = (list) => list[Math.floor(sim.random() * list.length)];
        sim.allowKills(false);
        const entities = Entities.child({ store, entities: [Ledger], maxLoaded: 2, idleTimeout: 3, retry: { min: 2 } });
        await Supervisor.start({ maxRestarts: Infinity, children: [entities] });
        sim.allowKills(true);

        async function insist(make) {
          for (;;) {
            if (sim.random() < 0.1) store.failNextCommit(pick(["before", "after"]));
            try {
              return await make();
            } catch (error) {
              expect(["unavailable", "exited"]).toContain(error.code);
            }
          }
        }
        const sends = Array.from({ length: 12 }, (_, n) => ({ id: `send ${n}`, from: pick(KEYS), to: pick(KEYS) }));
        const numbers = await Promise.all(
          sends.map(async ({ id, from, to }, n) => {
            await sim.sleep(sim.random() * 10);
            await insist(() => Ledger.at(to).cast("take", ["outside", n], { id: `cast ${n}` }));
            return insist(() => Ledger.at(from).call("send", to, { id }));
          }),
        );
        sim.allowKills(false);
        await sim.sleep(60_000);

        for (const key of KEYS) {
          const { sent, got, rang } = await Ledger.at(key).call("read");
          const own = numbers.filter((_, n) => sends[n].from === key).sort((one, other) => one - other);
          expect(own).toEqual(sent.map((_, index) => index + 1));
          expect(rang.toSorted((one, other) => one - other)).toEqual(own);
          const from = (sender) => got.filter(([name]) => name === sender).map(([, number]) => number);
          expect(from("outside").sort()).toEqual(sends.flatMap(({ to }, n) => (to === key ? [n] : [])).sort());
          for (const sender of KEYS) {
            const expected = numbers.filter((_, n) => sends[n].from === sender && sends[n].to === key);
            expect(from(sender)).toEqual(expected.sort((one, other) => one - other));
          }
        }
        expect(meter("Ledger").pending).toBe(0);
        expect(sim.logs.filter(({ msg }) => /internal/i.test(msg))).toEqual([]);
      },
      {
        runs: Number(process.env.ENTITY_RUNS ?? 30),
        maxKills: 4,
        kill: ({ label }) => /^(Ledger|Entities)/.test(label ?? ""),
      },
    );
    expect(kills).toBeGreaterThan(10);
  },
  600_000,
);
