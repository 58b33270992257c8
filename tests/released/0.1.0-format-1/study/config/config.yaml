# Every key of the release, and every table.
results: results
tolerance: 1e-6
figures: {formats: png, dpi: 60, width: 3.5, font_size: 9, titles: true}
sweeps:
  - name: all
    title: Every stage
    code: gallager
    C: 3
    K: {start: 6, stop: 6, step: 1}
    channel: bec
    noise: {start: 0.4, stop: 0.5, points: 2}
    tolerance: 1e-7
    table: thresholds
    diagrams: all
    figures: overlap
    evolve: {noise: 0.3, iterations: 5, target: 1e-3}
    simulate:
      {noise: 0.4, length: 120, seed: [1, 2], max_frames: 20, max_errors: 10, iterations: 20,
       algorithm: min-sum, scale: 0.9, reveal: 0}
    population: {noise: 0.5, seed: 1, size: 1000, sweeps: 100, start: 0}
  - {name: mn, code: mn, K: 1, C: 3, L: 2, bias: 0.5, channel: bsc, noise: [], figures: []}
  - {name: chain, code: coupled, C: 3, K: 6, length: 8, width: 2, channel: bec, noise: [], figures: []}
  - name: file
    codes: [{file: shifts.txt, punctured: [], rows: 2, entries: shifts}]
    channel: bec
    noise: []
    figures: []
    simulate: {noise: 0.2, lifting: 7, max_frames: 5}
  - name: designed
    channel: bec
    figures: []
    design:
      {rate: 0.5, max_degree: 4, min_degree: 2, degrees: [2, 3, 4], max_degree_two_share: 0.9,
       max_check_degree: 8, stability_margin: 0}
  # It fails at that release, and no longer.
  - {name: hard, codes: "mn:2,3,2,0.0005", channel: bec, noise: [], figures: []}
