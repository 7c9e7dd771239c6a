%% Takes one measurement, as ../measure.js does on Node. Each program mirrors a file in ../workloads.
-module(measure).
-export([main/1, nanoseconds/2, in_process/1, print/1]).

main([Name, SizeText, CountText, SecondsText]) ->
    Module = list_to_atom(Name),
    Size = list_to_integer(SizeText),
    Count = list_to_integer(CountText),
    in_process(fun() -> Module:run(Size, ceil(Count / 4)) end),
    print(mean(repeat(fun() -> Module:run(Size, Count) end, list_to_float(SecondsText) * 1.0e9))),
    halt(0).

%% How long each of the Operations in Fun took.
nanoseconds(Operations, Fun) ->
    Began = erlang:monotonic_time(nanosecond),
    Fun(),
    Ns = erlang:monotonic_time(nanosecond) - Began,
    put(timed, timed(0) + Ns),
    Ns / Operations.

%% How much this process has timed with nanoseconds/2, or Default if it hasn't used it.
timed(Default) ->
    case get(timed) of
        undefined -> Default;
        Ns -> Ns
    end.

%% Only what a run timed counts towards the least time, and not its setting up. One that times nothing counts whole.
repeat(Run, LeftNs) ->
    {Result, Ns} = in_process(fun() ->
        {Microseconds, Measured} = timer:tc(Run),
        {Measured, timed(Microseconds * 1000)}
    end),
    case Ns >= LeftNs of
        true -> [Result];
        false -> [Result | repeat(Run, LeftNs - Ns)]
    end.

mean([{_, Details} | _] = Results) ->
    {Values, Lists} = lists:unzip(Results),
    {mean(Values), [{Key, mean([proplists:get_value(Key, List) || List <- Lists])} || {Key, _} <- Details]};
mean(Values) ->
    lists:sum(Values) / length(Values).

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
