-module(selective).
-export([run/2]).

run(Size, Count) ->
    each(1, Size, fun(N) -> self() ! {other, N} end),
    Ns = measure:nanoseconds(Count, fun() ->
        each(1, Count, fun(N) ->
            self() ! {wanted, N},
            receive {wanted, Got} -> N = Got end
        end)
    end),
    each(1, Size, fun(N) -> receive {_, Got} -> N = Got end end),
    Ns.

each(N, Last, _) when N > Last -> ok;
each(N, Last, Fun) ->
    Fun(N),
    each(N + 1, Last, Fun).
