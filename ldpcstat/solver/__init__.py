"""Density evolution of sum-product decoding, with each density held as a few weights.

One round of density evolution is a map x → T(x; noise) of the variable-to-check densities. The
solver follows the curve of its fixed points by Newton's method. The BP threshold (`spinodal`) is
the lowest fold of that curve, and the MAP threshold (`thermodynamic`) is where the entropy on it
passes through zero. docs/method.md gives the mathematics.

The modules build on each other in this order:

- Densities: `basis`, `moments` and `channel_table`.
- One round: `tape` records it, `system` holds its memory, and `update` runs it on `vectors`.
- A code on a channel: `wiring`, `linearised` and `model`, within a `budget` and to an `accuracy`.
- The curve: `newton`, `continuation`, `piece`, `walk` and `curve`.
- Checks by plain iteration: `decoding`, `jumps` and `rivals`.
- Thresholds: `polish`, `thermodynamic`, `transitions` and `thresholds`.
- Answers at one noise level: `particles`, `bit_errors`, `branches`, `solutions` and `evolution`.

They share these terms:

⊛, ⊞
    How a variable node and a check node combine two densities. H is a density's entropy in bits.
coordinate
    The noise level, stretched over the whole real line by `Channel.coordinate`.
point
    One flat array with the density of each edge type and then the coordinate.
aim
    The coefficients of a linear mix of the edge entropies and the coordinate. Newton's method
    holds that mix fixed, which picks one point of the curve.
fold
    A point at which the curve turns back in the noise level.
certain, blank
    A message with an infinite LLR, and one with an LLR of 0.
ferromagnet
    The fixed point of successful decoding.
paramagnet
    The fixed point at which the unsent bits stay blank, so that decoding never starts.
overlap
    The mean sign of the posterior LLR, which is 1 − 2 × the bit error rate.
"""
