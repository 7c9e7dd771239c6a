%% Times the modules in programs/ on request, as ../suite/serve.js does on Node. Each mirrors a file in ../programs.
%% A request is a line of "module size seconds", and its answer a line with the milliseconds that one run took.
-module(suite).
-export([main/0]).

main() ->
    case io:get_line("") of
        eof ->
            halt(0);
        Line ->
            [Name, Size, Seconds] = string:lexemes(Line, " \n"),
            Run = fun() -> (list_to_atom(Name)):run(list_to_integer(Size)) end,
            measure:print(repeat(Run, list_to_float(Seconds) * 1000, 1, 0)),
            main()
    end.

repeat(Run, LeastMs, Runs, Before) ->
    Ms = Before + measure:nanoseconds(1, fun() -> measure:in_process(Run) end) / 1.0e6,
    case Ms >= LeastMs of
        true -> Ms / Runs;
        false -> repeat(Run, LeastMs, Runs + 1, Ms)
    end.
