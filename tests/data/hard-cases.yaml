# Ensembles whose curve of solutions leaves the densities or falls into pieces. The BP threshold lies
# in `between`, by plain iteration in a separate program.
- {channel: bec, between: [0.491180, 0.491182], code: {components: [[[2, 2]], [[2, 2]]], length: 10}}
- {channel: bec, between: [0.488322, 0.488324], code: {components: [[[2, 2]], [[3, 3]]], length: 10}}
- {channel: bec, between: [0.492397, 0.492400], code: {components: [[[2, 2]], [[2, 2]], [[2, 2]]], length: 10}}
- {channel: bec, between: [0.488472, 0.488474], code: {components: [[[3, 3]], [[3, 2]], [[2, 0]]], length: 14}}
- {channel: bec, between: [0.472519, 0.472522], code: {components: [[[1, 1, 1, 3], [3, 1, 3, 1]], [[2, 2, 1, 2], [3, 0, 2, 0]]], length: 6}}
- {channel: bec, between: [0.492480, 0.492483], code: {components: [[[0, 3, 3, 2], [2, 3, 1, 1]], [[2, 0, 0, 0], [3, 3, 1, 0]]], length: 11}}
- {channel: bec, between: [0.3321, 0.3323], code: {components: [[[2, 3, 1]], [[1, 2, 3]], [[2, 2, 0]]], length: 8}}
- {channel: bec, between: [0.3279, 0.3281], code: {components: [[[2, 2, 3]], [[1, 2, 3]], [[2, 0, 2]]], length: 12}}
- {channel: bec, between: [0.5173, 0.5174], code: {base: [[2, 2, 0, 0, 0], [1, 2, 2, 1, 1], [2, 2, 2, 2, 1]]}}
- channel: bec
  between: [0.3751, 0.3753]
  code:
    base: [[0, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1], [2, 2, 2, 0, 0, 0, 1, 1, 0, 2, 1], [0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 0],
           [0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 1], [0, 0, 1, 2, 2, 0, 1, 2, 1, 0, 2], [3, 2, 1, 2, 2, 0, 2, 1, 0, 2, 0]]
    punctured: [2]
- {channel: biawgn, between: [0.931, 0.934], code: {components: [[[2, 2]], [[2, 2]]], length: 6}}
- {channel: bsc, between: [0.1056, 0.1060], code: {components: [[[2, 2]], [[2, 2]]], length: 10}}
- {channel: biawgn, between: [0.570, 0.574], code: {components: [[[2, 2, 3]], [[3, 3, 1]], [[2, 3, 3]]], length: 8}}
# A well-known published protograph of rate 1/2, with a degree-1 column.
- {channel: bec, between: [0.4457, 0.4458], code: &published {base: [[1, 0, 2, 0, 0, 1, 0], [0, 1, 3, 1, 1, 1, 0], [0, 1, 1, 2, 2, 2, 1], [0, 0, 2, 0, 0, 0, 2]], punctured: [2]}}
- {channel: biawgn, between: [0.905, 0.914], code: *published}
