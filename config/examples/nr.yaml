# The Eb/N0 that a 5G code block needs for a frame error rate of 1e-2, against its rate and its
# length, beside the limit for any code. The first run fetches the two base graphs.
results: results/nr
sweeps:
  - name: nr
    title: 5G NR with 20 iterations
    code: nr
    K: [640, 1280, 3840, 8448]
    rate: [1/5, 1/3, 1/2, 2/3, 8/9]  # one code block holds no 8448 bits at rate 1/5
    channel: biawgn
    noise: []
    figures: needed
    predict: {iterations: 20, fer: 1e-2}
