# The tables and figures of Tanaka and Saad's paper. Edit this file and run Snakemake again: only
# what has changed is computed. There is more in examples/, and every key is in docs/config.md.

results: results # the output folder
# tolerance: 1e-8 # a looser one is faster
# strict: true # exit with an error if any point fails
# figures: {formats: [pdf, png], dpi: 300, width: 3.5, font_size: 9, titles: true}

sweeps:
  # A sweep of your own:
  #
  # - name: mine
  #   code: gallager          # or mn (K, C, L, bias), or coupled (C, K, length, width)
  #   C: [3, 4]               # a value, a list, or {start: 3, stop: 9}; lists multiply out
  #   K: [6, 8]
  #   channel: [biawgn, bsc]
  #   # noise: a list, or {start: 0.6, stop: 1.0, points: 41}; left out, around the thresholds

  - name: gallager_biawgn
    title: Gallager codes on the Gaussian channel
    codes: &gallager # names or files; &gallager lets later sweeps reuse the list
      ["gallager:3,6", "gallager:4,8", "gallager:5,10", "gallager:3,5", "gallager:4,6", "gallager:3,4"]
    channel: biawgn
    diagrams: "gallager:3,6" # or all, or none
    figures: [overlap, free_energy]

  - name: gallager_bilc
    title: Gallager codes on the Laplace channel
    codes: *gallager
    channel: bilc
    figures: []

  - name: mn_biawgn
    title: MacKay-Neal codes on the Gaussian channel
    codes: &mn
      ["mn:1,2,3", "mn:1,2,4", "mn:1,2,5", "mn:1,3,2", "mn:1,3,3", "mn:1,3,4",
       "mn:2,3,2", "mn:2,3,3", "mn:2,3,4", "mn:2,4,2", "mn:2,5,2"]
    channel: biawgn
    diagrams: ["mn:1,3,2", "mn:2,4,2", "mn:2,3,2"] # K = 1, and K = 2 in groups a and b
    figures: [overlap, free_energy]

  - name: mn_bilc
    title: MacKay-Neal codes on the Laplace channel
    codes: *mn
    channel: bilc
    figures: []

  - name: gallager_bsc
    title: Gallager codes on the binary symmetric channel
    codes: *gallager
    channel: bsc
    figures: []

  - name: mn_bsc
    title: MacKay-Neal codes on the binary symmetric channel
    codes: *mn
    channel: bsc
    figures: []

  - name: comparison
    title: Printed and computed thresholds
    codes:
      ["gallager:3,6", "gallager:4,8", "gallager:5,10", "gallager:3,5", "gallager:4,6", "gallager:3,4",
       "mn:1,2,3", "mn:1,2,4", "mn:1,2,5", "mn:1,3,2", "mn:1,3,3", "mn:1,3,4",
       "mn:2,3,2", "mn:2,3,3", "mn:2,3,4", "mn:2,4,2", "mn:2,5,2"]
    channel: [biawgn, bilc]
    table: comparison
    figures: []

  - name: mn_k3
    title: A MacKay-Neal code with K = 3
    codes: "mn:3,6,3"
    channel: biawgn
    figures: [overlap, free_energy]

  - name: degree
    title: Rate 1/2
    codes:
      ["gallager:3,6", "gallager:4,8", "gallager:5,10", "gallager:6,12", "gallager:7,14", "gallager:8,16"]
    code: mn
    K: 2
    C: 4
    L: {start: 2, stop: 8}
    channel: [bsc, biawgn, bilc]
    noise: [] # thresholds only
    figures: [thresholds, fields]

  - name: cross_check
    title: Theory against Monte Carlo
    codes: "gallager:3,6"
    channel: biawgn
    figures: [overlap, waterfall, scaling, densities]
    simulate:
      noise: {start: 0.66, stop: 0.86, points: 6}
      length: [1000, 10000]
      max_frames: 320
      max_errors: 48
      iterations: 100
    predict: {fer: 1e-2} # at the lengths and iterations of the simulation
    population:
      noise: [0.8, 0.9, 1.0]
      size: 20000
      sweeps: 200
