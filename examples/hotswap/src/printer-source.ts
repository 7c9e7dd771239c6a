/** The file that the user edits. It lives outside any package, so it imports Beamish by its URL. */
export const printerSource = `import { defineServer } from ${JSON.stringify(import.meta.resolve("beamish/otp"))};

export const Printer = defineServer({
  name: "Printer",
  init: (show) => ({ show, count: 0 }),
  casts: {
    print({ state }, line) {
      state.count += 1;
      // Change the wording here, and save. The count goes on.
      state.show(\`\${state.count}. Hello! \${line}.\`);
    },
  },
});
`;
