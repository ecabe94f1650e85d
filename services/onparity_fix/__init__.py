"""The FIX 4.2 and 4.4 acceptor. `acceptor` says what it promises."""
