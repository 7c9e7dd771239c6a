-module(chameneos).
-export([run/1]).

-define(CREATURES, 100).

run(Meetings) ->
    Mall = self(),
    [spawn(fun() -> creature(Mall, I rem 3, 0) end) || I <- lists:seq(0, ?CREATURES - 1)],
    pair(Meetings),
    Total = close(?CREATURES, 0),
    Total = 2 * Meetings.

pair(0) -> ok;
pair(Left) ->
    receive {meet, First, _} -> ok end,
    receive {meet, Second, Colour} -> First ! {partner, Second, Colour} end,
    pair(Left - 1).

close(0, Total) -> Total;
close(Left, Total) ->
    receive
        {meet, From, _} -> From ! fade, close(Left, Total);
        {faded, Meetings} -> close(Left - 1, Total + Meetings)
    end.

creature(Mall, Colour, Meetings) ->
    Mall ! {meet, self(), Colour},
    receive
        {partner, Pid, Other} ->
            New = complement(Colour, Other),
            Pid ! {change, New},
            creature(Mall, New, Meetings + 1);
        {change, New} ->
            creature(Mall, New, Meetings + 1);
        fade ->
            Mall ! {faded, Meetings}
    end.

complement(Same, Same) -> Same;
complement(A, B) -> 3 - A - B.
