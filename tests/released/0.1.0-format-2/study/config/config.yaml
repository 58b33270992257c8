# Every key that the release added, and every table.
strict: false
figures: {formats: png, dpi: 60}
sweeps:
  - name: all
    codes: ["gallager:3,6"]
    channel: biawgn
    symmetrise: false
    ebn0: [1.0]
    axis: ebn0
    decoder: ["min-sum:bits=4,gain=2"]
    schedule: layered
    iterations: 5
    target: 1e-4
    figures: [overlap, waterfall]
    evolve: {ebn0: 2, iterations: 3}
    simulate: {ebn0: 2, length: 120, max_frames: 40, decoder: "min-sum:bits=4,gain=2"}
    predict: {length: 2000, iterations: 20, fer: 1e-2}
    population: {noise: 1.2, size: 1000, sweeps: 100}
  - name: file
    codes:
      - {file: shifts.txt, shortened: [0], rows: 2, entries: shifts, lifting: 7, labels: none,
         checks: rows, lifting_rule: mod}
    channel: bec
    describe: true
    noise: []
    figures: []
  - {name: share, codes: "gallager:3,6", punctured_share: [0.1], channel: bec, noise: [], figures: []}
  - name: designed
    channel: bec
    figures: []
    design: {rate: 0.5, max_degree: 4}
    protograph: {shape: 1x2, unsent: 0, max_entry: 4, max_edges: 8, seed: 1}
    construct:
      {rate: 0.5, length: 240, iterations: 10, fer: 1e-2, decoder: sum-product, schedule: flooding,
       max_edges: 1000, effort: 0.01, seed: 1}
  # A chain has no predicted waterfall, so this fails.
  - {name: chain, codes: "coupled:3,6,8,2", channel: bec, noise: [], figures: [], predict: {length: 4000}}
