# snakemake --profile workflow/profiles/generic, from the study's folder
# It needs the extra called cluster. Keep the three commands for your scheduler, and add your queue
# and account to the first. The memory is in MB and the run time in minutes.
executor: cluster-generic
jobs: 100
retries: 2 # a retry gets more memory and time
latency-wait: 60
rerun-incomplete: true
keep-going: true

# PBS
cluster-generic-submit-cmd: >-
  qsub -V -N ldpcstat -j oe -o .snakemake/log
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: sh workflow/profiles/generic/status.sh pbs
cluster-generic-cancel-cmd: qdel

# SGE. For figures on several cores, add your parallel environment, as in -pe smp {threads}.
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -N ldpcstat -j y -o .snakemake/log
#   -l mem_free={resources.mem_mb}M -l h_rt=$(({resources.runtime} * 60))
# cluster-generic-status-cmd: sh workflow/profiles/generic/status.sh sge
# cluster-generic-cancel-cmd: qdel

# LSF. bsub answers with a sentence, of which Snakemake needs the number.
# cluster-generic-submit-cmd: >-
#   sh -c 'said=$(bsub "$@") && echo "$said" | sed -n "s/^Job <\([0-9]*\)>.*/\1/p"' sh
#   -J ldpcstat -o .snakemake/log/%J.out -n {threads}
#   -R "rusage[mem={resources.mem_mb}MB] span[hosts=1]" -W {resources.runtime}
# cluster-generic-status-cmd: sh workflow/profiles/generic/status.sh lsf
# cluster-generic-cancel-cmd: bkill
