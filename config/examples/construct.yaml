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
