-module(ping_pong).
-export([run/1]).

run(Pings) ->
    Partner = spawn(fun ponger/0),
    Sum = ping(Partner, 1, Pings, 0),
    Partner ! stop,
    Sum = Pings * (Pings + 1) div 2.

ping(_, N, Pings, Sum) when N > Pings -> Sum;
ping(Partner, N, Pings, Sum) ->
    Partner ! {ping, self(), N},
    receive
        {pong, Back} -> ping(Partner, N + 1, Pings, Sum + Back)
    after 5000 -> error(no_pong)
    end.

ponger() ->
    receive
        {ping, From, N} -> From ! {pong, N}, ponger();
        stop -> ok
    end.
