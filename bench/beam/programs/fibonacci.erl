-module(fibonacci).
-export([run/1]).

run(N) ->
    start(self(), N),
    Value = result(),
    Value = expected(N, 0, 1).

start(Parent, N) -> spawn(fun() -> Parent ! {result, value(N)} end).

value(N) when N =< 2 -> 1;
value(N) ->
    start(self(), N - 1),
    start(self(), N - 2),
    result() + result().

result() ->
    receive {result, Value} -> Value end.

expected(1, _, Current) -> Current;
expected(N, Previous, Current) -> expected(N - 1, Current, Previous + Current).
