function refuse(): never {
  throw new Error("don't look at me");
}

function revoked(target: object): object {
  const { proxy, revoke } = Proxy.revocable(target, {});
  revoke();
  return proxy;
}

function withThrowingGetters<T extends object>(target: T, keys: PropertyKey[]): T {
  for (const key of keys) Object.defineProperty(target, key, { get: refuse, enumerable: true });
  return target;
}

/** Ways to make values that can't be looked at, printed or serialised in the usual ways. */
export const ODD_VALUES: Record<string, () => unknown> = {
  "a revoked proxy": () => revoked({}),
  "a revoked function": () => revoked(() => {}),
  "a proxy whose traps throw": () => new Proxy({}, new Proxy({}, { get: () => refuse })),
  "an error behind throwing traps": () => new Proxy(new Error("hidden"), { get: refuse, ownKeys: refuse }),
  "an object whose getters throw": () => withThrowingGetters({}, ["type", "code", "constructor", "toJSON"]),
  "an object whose then throws": () => withThrowingGetters({}, ["then", Symbol.toStringTag]),
  "a DOWN whose ref throws": () => withThrowingGetters({ type: "DOWN" }, ["ref", "pid", "reason"]),
  "an error whose getters throw": () => withThrowingGetters(new Error(), ["stack", "message", "name", "cause", "code"]),
  "an error caused by a revoked proxy": () => new Error("outer", { cause: revoked({}) }),
  "an error that is its own cause": () => {
    const error = new Error("again");
    return Object.assign(error, { cause: error, errors: [error] });
  },
  "an error whose message is a symbol": () => Object.assign(new Error(), { message: Symbol("message") }),
  "a frozen error": () => Object.freeze(new Error("frozen")),
  "an object that refuses to print": () => ({
    toString: refuse,
    toJSON: refuse,
    [Symbol.toPrimitive]: refuse,
    [Symbol.for("nodejs.util.inspect.custom")]: refuse,
  }),
  "an object without a prototype": () => Object.create(null),
  "a symbol": () => Symbol("odd"),
  "a bigint": () => 1n,
  undefined: () => undefined,
  null: () => null,
};
