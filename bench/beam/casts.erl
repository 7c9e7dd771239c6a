-module(casts).
-export([run/2]).

%% The mailbox is kept off the heap, as OTP's documentation advises for a process that may get many messages.
run(_Size, Count) ->
    {ok, Counter} = gen_server:start(counter, [], [{spawn_opt, [{message_queue_data, off_heap}]}]),
    Ns = measure:nanoseconds(Count, fun() ->
        cast(Counter, Count),
        Count = gen_server:call(Counter, {add, 0}, 120000)
    end),
    gen_server:stop(Counter),
    Ns.

cast(_, 0) -> ok;
cast(Counter, Left) ->
    gen_server:cast(Counter, {bump, 1}),
    cast(Counter, Left - 1).
