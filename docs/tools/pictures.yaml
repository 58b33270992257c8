# The sweeps behind the manual's pictures; `make pictures` runs them.

strict: true
figures: {formats: png, dpi: 150, width: 4.4, font_size: 10.5}

sweeps:
  - name: branches
    codes: "gallager:3,6"
    channel: biawgn
    noise: {start: 0.6, stop: 1.3, points: 2}
    figures: overlap
    simulate:
      noise: {start: 0.66, stop: 0.86, points: 6}
      length: [1000, 10000]
      max_frames: 640
      max_errors: 48
    population: {noise: [0.8, 0.9, 1.0], size: 10000}

  - name: steps
    codes: "gallager:3,6"
    channel: biawgn
    noise: []
    figures: evolution
    evolve: {noise: [0.63, 0.7, 0.75, 0.77, 0.8], iterations: 90}

  - name: chain
    codes: "coupled:3,6,40,3"
    channel: biawgn
    noise: []
    figures: evolution
    evolve: {noise: 0.87}

  - name: predicted
    codes: "gallager:3,6"
    channel: biawgn
    noise: []
    axis: ebn0
    figures: waterfall
    simulate:
      ebn0: {start: 1, stop: 2, points: 6}
      length: [2000, 8000]
      iterations: 50
      max_frames: 8000
    predict: {}

  - name: lengths
    codes: "gallager:3,6"
    channel: biawgn
    noise: []
    axis: ebn0
    figures: scaling
    predict: {length: [1000, 10000, 100000], iterations: [20, 200], fer: 1e-3}

  - name: words
    codes: {file: rate-half-648.qc}
    channel: biawgn
    noise: []
    figures: loss
    decoder:
      - min-sum:bits=3,gain=0.648
      - min-sum:bits=4,gain=1.27
      - min-sum:bits=5,gain=2.39,offset=1
      - min-sum:bits=6,gain=3.21,offset=1
    schedule: layered
    iterations: [5, 10, 20, 50]
    target: 1e-4

  - name: nr
    title: 5G NR with 20 iterations
    code: nr
    K: [640, 1280, 3840, 8448]
    rate: [1/5, 1/3, 1/2, 2/3, 8/9]
    channel: biawgn
    noise: []
    figures: needed
    predict: {iterations: 20, fer: 1e-2}
