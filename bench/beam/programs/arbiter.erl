-module(arbiter).
-export([run/1]).

-define(CLIENTS, 500).

run(Times) ->
    Arbiter = self(),
    [spawn(fun() -> client(Arbiter, Seat, Times) end) || Seat <- lists:seq(1, ?CLIENTS)],
    Taken = atomics:new(?CLIENTS, []),
    Requests = arbitrate(Taken, ?CLIENTS, 0),
    Requests = ?CLIENTS * Times,
    0 = lists:sum([atomics:get(Taken, Seat) || Seat <- lists:seq(1, ?CLIENTS)]).

client(Arbiter, _, 0) -> Arbiter ! left;
client(Arbiter, Seat, Left) ->
    Arbiter ! {hungry, self(), Seat},
    receive
        eat -> Arbiter ! {finished, Seat};
        denied -> ok
    end,
    client(Arbiter, Seat, Left - 1).

arbitrate(_, 0, Requests) -> Requests;
arbitrate(Taken, Present, Requests) ->
    receive
        {hungry, From, Seat} ->
            case atomics:get(Taken, Seat) + atomics:get(Taken, Seat rem ?CLIENTS + 1) of
                0 -> mark(Taken, Seat, 1), From ! eat;
                _ -> From ! denied
            end,
            arbitrate(Taken, Present, Requests + 1);
        {finished, Seat} ->
            mark(Taken, Seat, 0),
            arbitrate(Taken, Present, Requests);
        left ->
            arbitrate(Taken, Present - 1, Requests)
    end.

mark(Taken, Seat, Value) ->
    atomics:put(Taken, Seat, Value),
    atomics:put(Taken, Seat rem ?CLIENTS + 1, Value).
