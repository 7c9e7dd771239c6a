-module(dictionary).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

-define(CLIENTS, 20).
-define(KEYS_EACH, 100).
-define(READS_A_WRITE, 9).

run(Writes) ->
    Parent = self(),
    {ok, Dictionary} = gen_server:start(?MODULE, [], []),
    Ids = lists:seq(1, ?CLIENTS),
    [spawn(fun() -> Parent ! {done, client(Dictionary, Id, 1, Writes, 0)} end) || Id <- Ids],
    Total = lists:sum([receive {done, Sum} -> Sum end || _ <- Ids]),
    gen_server:stop(Dictionary),
    Total = ?CLIENTS * ?READS_A_WRITE * Writes * (Writes + 1) div 2.

client(_, _, Value, Writes, Sum) when Value > Writes -> Sum;
client(Dictionary, Id, Value, Writes, Sum) ->
    Key = Id * ?KEYS_EACH + Value rem ?KEYS_EACH,
    ok = gen_server:call(Dictionary, {write, Key, Value}),
    client(Dictionary, Id, Value + 1, Writes, read(Dictionary, Key, ?READS_A_WRITE, Sum)).

read(_, _, 0, Sum) -> Sum;
read(Dictionary, Key, Left, Sum) -> read(Dictionary, Key, Left - 1, Sum + gen_server:call(Dictionary, {read, Key})).

init([]) -> {ok, #{}}.

handle_call({read, Key}, _From, Map) -> {reply, map_get(Key, Map), Map};
handle_call({write, Key, Value}, _From, Map) -> {reply, ok, Map#{Key => Value}}.

handle_cast(_, Map) -> {noreply, Map}.
