# How many bits and iterations does a code of Wi-Fi's size need?
# `ldpcstat construct` gave the code, and `ldpcstat tune` the decoders.

results: results/decoders
sweeps:
  - name: chip
    title: Layered min-sum at length 648
    codes: codes/rate-half-648.qc
    channel: biawgn
    noise: []
    decoder:
      - min-sum:bits=3,gain=0.648
      - min-sum:bits=4,gain=1.27
      - min-sum:bits=5,gain=2.39,offset=1
      - min-sum:bits=6,gain=3.21,offset=1
      - sum-product
    schedule: layered
    iterations: [5, 10, 20, 50]
    target: 1e-4
    figures: [loss, waterfall]
    simulate:
      ebn0: {start: 1, stop: 3, points: 5}
      iterations: 10
      max_frames: 50000
