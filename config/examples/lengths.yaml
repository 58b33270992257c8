# How long must a frame be? Predicted waterfalls, without a simulation.

results: results/lengths
sweeps:
  - name: lengths
    codes: ["gallager:3,6", codes/ar4ja.yaml]
    channel: biawgn
    ebn0: [1.25, 1.5, 2]
    figures: [waterfall, scaling]
    predict:
      length: [1024, 4096, 16384]
      iterations: [20, 200]
      fer: 1e-3
