/** What Beamish needs of a schema: the Standard Schema interface, which zod, valibot, arktype and others have. */
export interface Schema<Input = unknown, Output = Input> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

type InputOf<S> = S extends Schema<infer Input, unknown> ? Input : never;
type OutputOf<S> = S extends Schema<unknown, infer Output> ? Output : never;

/** The handlers of requests that have a schema get its output. */
export type SchemaHandlers<Schemas, Context> = {
  readonly [R in keyof Schemas]?: (ctx: Context, payload: OutputOf<Schemas[R]>) => unknown;
};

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
