-module(idle).
-export([run/2, idler/0]).

%% Only each process's own memory is counted: not the process table, nor the allocators' slack.
run(_Size, Count) ->
    Pids = [spawn(?MODULE, idler, []) || _ <- lists:seq(1, Count)],
    timer:sleep(50),
    Bytes = lists:sum([element(2, process_info(Pid, memory)) || Pid <- Pids]),
    [Pid ! self() || Pid <- Pids],
    Count = lists:sum([receive One -> One end || _ <- Pids]),
    Bytes / Count.

idler() ->
    receive From -> From ! 1 end.
