"""One file for each kind of work that a sweep can ask for. `registry` lists them."""
