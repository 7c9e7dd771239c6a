-module(fanout).
-export([run/2]).

run(Size, Count) ->
    Waves = ceil(Count / Size),
    measure:nanoseconds(Waves * Size, fun() -> waves(Waves, Size) end).

waves(0, _) -> ok;
waves(Left, Size) ->
    start(self(), Size),
    Sum = Size * (Size + 1) div 2,
    Sum = collect(Size, 0),
    waves(Left - 1, Size).

start(_, 0) -> ok;
start(Parent, N) ->
    spawn(fun() -> Parent ! N end),
    start(Parent, N - 1).

collect(0, Sum) -> Sum;
collect(Left, Sum) -> receive N -> collect(Left - 1, Sum + N) end.
