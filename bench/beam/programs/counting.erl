-module(counting).
-export([run/1]).

-define(PRODUCERS, 10).

%% The mailbox is kept off the heap, as OTP's documentation advises for a process that may get many messages.
run(Count) ->
    Parent = self(),
    Counter = spawn_opt(fun() -> counter(Parent, ?PRODUCERS, 0) end, [{message_queue_data, off_heap}]),
    [spawn(fun() -> producer(Counter, 1, Count) end) || _ <- lists:seq(1, ?PRODUCERS)],
    receive {total, Total} -> Total = ?PRODUCERS * Count * (Count + 1) div 2 end.

producer(Counter, N, Count) when N > Count -> Counter ! finished;
producer(Counter, N, Count) ->
    Counter ! {add, N},
    producer(Counter, N + 1, Count).

counter(Parent, 0, Total) -> Parent ! {total, Total};
counter(Parent, Producing, Total) ->
    receive
        {add, N} -> counter(Parent, Producing, Total + N);
        finished -> counter(Parent, Producing - 1, Total)
    end.
