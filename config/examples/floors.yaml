# The error floor of one matrix for two decoders, with its distance and its small trapping sets.

results: results/floors
sweeps:
  - name: floors
    title: A quasi-cyclic code, down to its floor
    codes: codes/rate-half-648.qc
    channel: biawgn
    noise: []
    figures: floor
    floor:
      ebn0: "2:1:5"
      decoder: [sum-product, "min-sum:bits=5,gain=2,offset=1"]
      schedule: layered
      iterations: 20
    distance: {budget: 10}
    trapping_sets: {max_size: 6, max_unsatisfied: 2}
