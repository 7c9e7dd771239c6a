-module(skynet).
-export([run/1]).

-define(WIDTH, 10).

run(Leaves) ->
    start(self(), 1, Leaves),
    Sum = collect(1, 0),
    Sum = Leaves * (Leaves + 1) div 2.

start(Parent, First, Leaves) -> spawn(fun() -> Parent ! {sum, sum(First, Leaves)} end).

sum(First, 1) -> First;
sum(First, Leaves) ->
    Share = Leaves div ?WIDTH,
    [start(self(), First + I * Share, Share) || I <- lists:seq(0, ?WIDTH - 1)],
    collect(?WIDTH, 0).

collect(0, Sum) -> Sum;
collect(Left, Sum) ->
    receive {sum, Part} -> collect(Left - 1, Sum + Part) end.
