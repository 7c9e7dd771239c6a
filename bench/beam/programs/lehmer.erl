%% The generator of ../../programs/shared.js, so that both sides make the same choices.
-module(lehmer).
-export([next/1]).

next(Seed) -> Seed * 75 rem 65537.
