-module(gossip).
-export([run/1]).

-define(MEMBERS, 100).
-define(FRIENDS, 8).

run(Rounds) ->
    Parent = self(),
    Pids = [spawn(fun() -> member(Parent, Place, Rounds) end) || Place <- lists:seq(0, ?MEMBERS - 1)],
    Members = list_to_tuple(Pids),
    [Pid ! {members, Members} || Pid <- Pids],
    Total = lists:sum([receive {done, Sum} -> Sum end || _ <- Pids]),
    Total = ?MEMBERS * ?FRIENDS * Rounds * (Rounds + 1) div 2.

member(Parent, Place, Rounds) ->
    receive {members, Members} -> Parent ! {done, rounds(Members, Place, 1, Rounds, 0)} end.

rounds(_, _, Round, Rounds, Sum) when Round > Rounds -> Sum;
rounds(Members, Place, Round, Rounds, Sum) ->
    tell(Members, Place, Round, 1),
    answer(?FRIENDS),
    rounds(Members, Place, Round + 1, Rounds, collect(?FRIENDS, Sum)).

tell(_, _, _, Step) when Step > ?FRIENDS -> ok;
tell(Members, Place, Round, Step) ->
    element((Place + Step * Step) rem ?MEMBERS + 1, Members) ! {news, self(), Round},
    tell(Members, Place, Round, Step + 1).

answer(0) -> ok;
answer(Left) -> receive {news, From, Round} -> From ! {heard, Round}, answer(Left - 1) end.

collect(0, Sum) -> Sum;
collect(Left, Sum) -> receive {heard, Round} -> collect(Left - 1, Sum + Round) end.
