"""Tables and figures from data frames, for sweeps, commands and the results' own `plot`."""
