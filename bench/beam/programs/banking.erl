-module(banking).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

-define(ACCOUNTS, 100).
-define(TELLERS, 20).

run(Transfers) ->
    Parent = self(),
    Places = lists:seq(1, ?ACCOUNTS),
    Accounts = list_to_tuple([open() || _ <- Places]),
    Seeds = lists:seq(1, ?TELLERS),
    [spawn(fun() -> Parent ! {done, teller(Accounts, Seed, 1, Transfers, 0)} end) || Seed <- Seeds],
    Moved = lists:sum([receive {done, Part} -> Part end || _ <- Seeds]),
    Moved = lists:sum([Place * close(element(Place, Accounts)) || Place <- Places]).

open() ->
    {ok, Account} = gen_server:start(?MODULE, [], []),
    Account.

close(Account) ->
    Balance = gen_server:call(Account, balance),
    gen_server:stop(Account),
    Balance.

teller(_, _, Amount, Transfers, Moved) when Amount > Transfers -> Moved;
teller(Accounts, Seed, Amount, Transfers, Moved) ->
    First = lehmer:next(Seed),
    From = First rem (?ACCOUNTS - 1),
    Second = lehmer:next(First),
    To = From + 1 + Second rem (?ACCOUNTS - 1 - From),
    ok = gen_server:call(element(From + 1, Accounts), {transfer, element(To + 1, Accounts), Amount}),
    teller(Accounts, Second, Amount + 1, Transfers, Moved + Amount * (To - From)).

init([]) -> {ok, 0}.

handle_call(balance, _From, Balance) ->
    {reply, Balance, Balance};
handle_call({deposit, Amount}, _From, Balance) ->
    {reply, ok, Balance + Amount};
handle_call({transfer, To, Amount}, _From, Balance) ->
    ok = gen_server:call(To, {deposit, Amount}),
    {reply, ok, Balance - Amount}.

handle_cast(_, Balance) -> {noreply, Balance}.
