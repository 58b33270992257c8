"""Random codes, the frame loop and population dynamics: they share no numerics with the solver."""
