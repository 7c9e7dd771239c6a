// What any ts-jest project has. Nothing here is for Beamish.
module.exports = { preset: "ts-jest" };
