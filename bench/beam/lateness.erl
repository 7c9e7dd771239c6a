-module(lateness).
-export([run/2]).

run(Pairs, Count) ->
    Idle = p99(Count),
    Players = lists:append([pair() || _ <- lists:seq(1, Pairs)]),
    Began = milliseconds(),
    Loaded = p99(Count),
    Ms = milliseconds() - Began,
    [Pid ! {stop, self()} || Pid <- Players],
    Messages = lists:sum([receive {passed, N} -> N end || _ <- Players]),
    true = Messages > 0,
    {Loaded - Idle, [{"idle p99", Idle}, {"loaded p99", Loaded}, {"messages/ms", Messages / Ms}]}.

pair() ->
    [A, B] = [spawn(fun() -> player(0) end) || _ <- [a, b]],
    A ! B,
    [A, B].

player(Passed) ->
    receive
        {stop, From} -> From ! {passed, Passed};
        Partner -> Partner ! self(), player(Passed + 1)
    end.

p99(Count) ->
    lists:nth(ceil(Count * 0.99), lists:sort([late() || _ <- lists:seq(1, Count)])).

late() ->
    Began = milliseconds(),
    receive after 1 -> milliseconds() - Began - 1 end.

milliseconds() -> erlang:monotonic_time(nanosecond) / 1.0e6.
