-module(ring).
-export([run/2]).

run(Size, Count) ->
    Members = build(Size - 1, [self()]),
    Next = hd(Members),
    Laps = ceil(Count / Size),
    Hops = Laps * Size,
    laps(Next, 1, 0),
    Ns = measure:nanoseconds(Hops, fun() -> Hops = laps(Next, Laps, 0) end),
    [exit(Pid, shutdown) || Pid <- Members, Pid =/= self()],
    Ns.

build(0, Members) -> Members;
build(N, [Next | _] = Members) -> build(N - 1, [spawn(fun() -> member(Next) end) | Members]).

member(Next) ->
    receive Hops -> Next ! Hops + 1 end,
    member(Next).

laps(_, 0, Hops) -> Hops;
laps(Next, Laps, Hops) ->
    Next ! Hops + 1,
    receive Back -> laps(Next, Laps - 1, Back) end.
