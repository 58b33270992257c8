"""One file for each kind of work that a sweep can ask for. `sweeps.registry` lists them."""
