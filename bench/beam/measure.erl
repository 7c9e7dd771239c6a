%% Takes one measurement, as ../measure.js does on Node. Each program mirrors a file in ../workloads.
-module(measure).
-export([main/1, nanoseconds/2]).

main([Name, SizeText, CountText]) ->
    Module = list_to_atom(Name),
    Size = list_to_integer(SizeText),
    Count = list_to_integer(CountText),
    in_process(fun() -> Module:run(Size, ceil(Count / 4)) end),
    print(in_process(fun() -> Module:run(Size, Count) end)),
    halt(0).

%% How long each of the Operations in Fun took.
nanoseconds(Operations, Fun) ->
    Began = erlang:monotonic_time(nanosecond),
    Fun(),
    (erlang:monotonic_time(nanosecond) - Began) / Operations.

in_process(Fun) ->
    {_, Ref} = spawn_monitor(fun() -> exit({measured, Fun()}) end),
    receive
        {'DOWN', Ref, _, _, {measured, Result}} -> Result;
        {'DOWN', Ref, _, _, Reason} -> io:format(standard_error, "~p~n", [Reason]), halt(1)
    end.

print({Value, Details}) ->
    Fields = [io_lib:format("\"~s\":~w", [Key, Number]) || {Key, Number} <- Details],
    io:format("{\"value\":~w,\"details\":{~s}}~n", [Value, lists:join(",", Fields)]);
print(Value) ->
    print({Value, []}).
