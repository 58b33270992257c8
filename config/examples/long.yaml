# One point with up to ten million frames, which many jobs share. It is meant for a cluster:
#   snakemake --profile workflow/profiles/slurm --config file=config/examples/long.yaml
# Raising max_frames or max_errors keeps the frames already run.
results: results/long
simulation_jobs: 32 # the counts are the same for any number

sweeps:
  - name: long
    codes: codes/rate-half-648.qc
    channel: biawgn
    simulate:
      ebn0: 3.5 # or a curve, such as "2:0.5:3.5"
      iterations: 50
      max_frames: 10000000
      max_errors: 100
