-module(restart).
-behaviour(supervisor).
-export([run/2, init/1]).

%% OTP walks the list of recent restarts at each one. A supervisor for every 50 keeps that walk out of the figure.
-define(BATCH, 50).

run(_Size, Count) ->
    logger:set_primary_config(level, none),
    batches(Count) / Count.

batches(0) -> 0;
batches(Left) ->
    Count = min(Left, ?BATCH),
    {ok, Supervisor} = supervisor:start_link(?MODULE, self()),
    First = started(),
    Ns = measure:nanoseconds(1, fun() -> kill(First, Count) end),
    gen_server:stop(Supervisor),
    Ns + batches(Left - Count).

kill(_, 0) -> ok;
kill(Worker, Count) ->
    exit(Worker, kill),
    Next = started(),
    1 = gen_server:call(Next, {add, 1}),
    kill(Next, Count - 1).

started() ->
    receive {started, Worker} -> Worker end.

init(Killer) ->
    Start = {erlang, apply, [fun start_worker/1, [Killer]]},
    {ok, {#{intensity => ?BATCH, period => 1}, [#{id => worker, start => Start}]}}.

start_worker(Killer) ->
    {ok, Worker} = gen_server:start_link(counter, [], []),
    Killer ! {started, Worker},
    {ok, Worker}.
