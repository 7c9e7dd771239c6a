-module(calls).
-export([run/2]).

run(_Size, Count) ->
    {ok, Counter} = gen_server:start(counter, [], []),
    Ns = measure:nanoseconds(Count, fun() -> call(Counter, 1, Count) end),
    gen_server:stop(Counter),
    Ns.

call(_, N, Count) when N > Count -> ok;
call(Counter, N, Count) ->
    N = gen_server:call(Counter, {add, 1}),
    call(Counter, N + 1, Count).
