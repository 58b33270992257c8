# A matrix of one's own: what it is, its thresholds at three rates, and waterfalls against Eb/N0.

results: results/matrix
sweeps:
  - name: matrix
    title: A quasi-cyclic code on 16-QAM
    codes:
      - {file: codes/shifts.txt, lifting: 101}
      - {file: codes/shifts.txt, lifting: 101, shortened: 0}
      - {file: codes/shifts.txt, lifting: 101, punctured_share: 0.1}
    describe: true
    channel: qam:16
    ebn0: {start: 3, stop: 7, points: 9}
    figures: waterfall
    simulate: {max_frames: 2000, iterations: 50}
