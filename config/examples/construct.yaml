# Codes for chosen lengths and rates, into results/construct/codes/. Each takes minutes.

results: results/construct
sweeps:
  - name: built
    title: Constructed codes
    channel: biawgn
    construct: {rate: [0.5, 0.75], length: [648, 1944], iterations: 50, fer: 1e-3}

  - name: shapes
    title: Designed protographs
    channel: biawgn
    protograph: {shape: [3x5, 4x7], unsent: 1, max_entry: 3}

  - name: lifted
    title: A protograph's lifts, tuned for a fixed-point decoder
    codes: codes/ar4ja.yaml
    channel: biawgn
    noise: []
    figures: []
    lift:
      length: [512, 1024]
      decoder: min-sum:bits=6,gain=2,offset=1
      schedule: layered
      iterations: 20
