/**
 * Middleware passes `{ ...ctx, user }` on, and a spread copies only own properties. But `ctx.state` is an accessor, so
 * that a `ctx` that is kept stays up to date, and V8 adds an own accessor in its runtime, far more slowly than it makes
 * the whole `ctx`. So that is left out for a callback whose text shows that it can't copy its `ctx`, as most do.
 */

import type { Adapter } from "./code.ts";

/** Makes these accessors of a class of `ctx` own and enumerable in one instance of it. */
export function exposer(prototype: object, names: readonly string[]): (ctx: never) => never {
  const fields = names.map((name) => ({ name, descriptor: { ...accessorOf(prototype, name), enumerable: true } }));
  return (ctx) => {
    for (const { name, descriptor } of fields) Object.defineProperty(ctx, name, descriptor);
    return ctx;
  };
}

function accessorOf(prototype: object, name: string): PropertyDescriptor {
  return Object.getOwnPropertyDescriptor(prototype, name) ?? accessorOf(Object.getPrototypeOf(prototype), name);
}

/** Has `expose` run on the `ctx` of each callback that may copy it. */
export function exposing(expose: (ctx: never) => never): Adapter {
  return (callback) => {
    if (onlyReadsMembers(Function.prototype.toString.call(callback))) return callback;
    return function (this: unknown, ctx, argument): unknown {
      return callback.call(this, expose(ctx), argument);
    };
  };
}

/** The start of a function whose first parameter is a name, is a flat pattern with no rest, or is missing. */
const HEAD = /^(?:async\s+)?([\w$]+)\s*=>|^[\w$\s*]*\(\s*(?:([\w$]+)\s*[,)]|\{[\w$\s,:]*\}|\))/;

/** Whether a function uses its first parameter only as in `ctx.state`. In any doubt this says no, which is safe. */
function onlyReadsMembers(source: string): boolean {
  const head = HEAD.exec(source);
  if (head === null || /\b(?:arguments|eval)\b|\[native code\]/.test(source)) return false;
  const name = head[1] ?? head[2];
  return name === undefined || source.match(/[\w$]+\.?/g)?.filter((word) => word === name).length === 1;
}
