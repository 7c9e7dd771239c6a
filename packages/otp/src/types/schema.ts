/** What Beamish needs of a schema: the Standard Schema interface, which zod, valibot, arktype and others have. */
export interface Schema<Input = unknown, Output = Input> {
  /** What a schema library provides under the Standard Schema interface. */
  readonly "~standard": {
    /**
     * Checks a value, and gives either the parsed value or what is wrong with it.
     */
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    /**
     * Carries the schema's types for the compiler.
     */
    readonly types?:
      | {
          /**
           * What the schema accepts, and so what callers give.
           */
          readonly input: Input;
          /**
           * What the schema makes of that, and so what the handler gets.
           */
          readonly output: Output;
        }
      | undefined;
  };
}

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  /** What is wrong, in the schema's words. */
  readonly message: string;
  /** The keys that lead to the bad value, if it is inside the payload. */
  readonly path?:
    | readonly (
        | PropertyKey
        | {
            /**
             * One property or index on the way.
             */
            readonly key: PropertyKey;
          }
      )[]
    | undefined;
}

/** What a schema's `validate` gives: a value, or issues. */
export type SchemaResult<Output> =
  | {
      /**
       * The parsed value, which the handler gets.
       */
      readonly value: Output;
      /**
       * Absent, since the value passed.
       */
      readonly issues?: undefined;
    }
  | {
      /**
       * Why the value was refused.
       */
      readonly issues: readonly SchemaIssue[];
    };

/** What the schema `S` accepts. */
type InputOf<S> = S extends Schema<infer Input, unknown> ? Input : never;
/** What the schema `S` gives for a value that passes. */
type OutputOf<S> = S extends Schema<unknown, infer Output> ? Output : never;

/** The handlers of requests that have a schema get its output. */
export type SchemaHandlers<Schemas, Context> = {
  readonly [R in keyof Schemas]?: (ctx: Context, payload: OutputOf<Schemas[R]>) => unknown;
};

/** A payload as a parameter, which is optional if it may be `undefined`. */
type PayloadFor<Input> = undefined extends Input ? [payload?: Input] : [payload: Input];

/** Requests as callers see them: where there is a schema, they give its input. */
export type WithInputs<Requests, Schemas> = unknown extends Schemas
  ? Requests
  : {
      [R in keyof Requests]: R extends keyof Schemas
        ? Requests[R] extends (...args: never) => infer Result
          ? (ctx: never, ...payload: PayloadFor<InputOf<Schemas[R]>>) => Result
          : never
        : Requests[R];
    };
