-module(big).
-export([run/1]).

-define(MEMBERS, 120).

run(Pings) ->
    Parent = self(),
    Pids = [spawn(fun() -> member(Parent, Seed, Pings) end) || Seed <- lists:seq(1, ?MEMBERS)],
    Members = list_to_tuple(Pids),
    [Pid ! {members, Members} || Pid <- Pids],
    [receive done -> ok end || _ <- Pids],
    [Pid ! stop || Pid <- Pids],
    Total = lists:sum([receive {answered, N} -> N end || _ <- Pids]),
    Total = ?MEMBERS * Pings.

member(Parent, Seed, Pings) ->
    receive {members, Members} -> ping(Members, Seed) end,
    loop(Parent, Members, Seed, Pings, 0).

loop(Parent, Members, Seed, Left, Answered) ->
    receive
        {ping, From} ->
            From ! pong,
            loop(Parent, Members, Seed, Left, Answered + 1);
        pong when Left > 1 ->
            Next = lehmer:next(Seed),
            ping(Members, Next),
            loop(Parent, Members, Next, Left - 1, Answered);
        pong ->
            Parent ! done,
            loop(Parent, Members, Seed, 0, Answered);
        stop ->
            Parent ! {answered, Answered}
    end.

ping(Members, Seed) -> element(Seed rem ?MEMBERS + 1, Members) ! {ping, self()}.
