-module(bounded_buffer).
-export([run/1]).

-define(PAIRS, 20).
-define(CAPACITY, 10).

run(Count) ->
    Parent = self(),
    Buffer = spawn(fun() -> buffer(queue:new(), 0) end),
    Pairs = lists:seq(1, ?PAIRS),
    [spawn(fun() -> producer(Buffer, 1, Count) end) || _ <- Pairs],
    [spawn(fun() -> consumer(Parent, Buffer, Count, 0) end) || _ <- Pairs],
    Total = lists:sum([receive {consumed, Sum} -> Sum end || _ <- Pairs]),
    Buffer ! stop,
    Total = ?PAIRS * Count * (Count + 1) div 2.

buffer(Items, Length) ->
    receive
        {put, From, Item} when Length < ?CAPACITY ->
            From ! stored,
            buffer(queue:in(Item, Items), Length + 1);
        {take, From} when Length > 0 ->
            {{value, Item}, Rest} = queue:out(Items),
            From ! {item, Item},
            buffer(Rest, Length - 1);
        stop when Length =:= 0 ->
            ok
    end.

producer(_, Item, Count) when Item > Count -> ok;
producer(Buffer, Item, Count) ->
    Buffer ! {put, self(), Item},
    receive stored -> producer(Buffer, Item + 1, Count) end.

consumer(Parent, _, 0, Sum) -> Parent ! {consumed, Sum};
consumer(Parent, Buffer, Left, Sum) ->
    Buffer ! {take, self()},
    receive {item, Item} -> consumer(Parent, Buffer, Left - 1, Sum + Item) end.
