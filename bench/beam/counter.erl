-module(counter).
-behaviour(gen_server).
-export([init/1, handle_call/3, handle_cast/2]).

init([]) -> {ok, 0}.

handle_call({add, N}, _From, Total) -> {reply, Total + N, Total + N}.

handle_cast({bump, N}, Total) -> {noreply, Total + N}.
