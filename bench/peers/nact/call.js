// In nact an actor calls as plain code does, by awaiting a query.
export { default } from "./await-call.js";
