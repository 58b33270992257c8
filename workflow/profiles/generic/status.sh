#!/bin/sh
# status.sh pbs|sge|lsf JOB prints running, success or failed.
#
# A job that the scheduler has forgotten counts as a success. Snakemake then looks for its outputs,
# which exist only if they are whole. A scheduler that does not answer leaves the job running.
job=$2

has() { printf '%s\n' "$said" | grep -Eiq "$1"; }

case $1 in
pbs)
    said=$(qstat -f "$job" 2>&1) || said=$(qstat -x -f "$job" 2>&1; echo "$said")
    if has 'job_state = [FCX]'; then
        if has 'exit_status = 0 *$'; then echo success; else echo failed; fi
    elif has 'job_state = '; then echo running
    elif has 'unknown job|job has finished'; then echo success
    else echo running; fi
    ;;
sge)
    if said=$(qstat -j "$job" 2>&1); then
        if has '^error reason'; then echo failed; else echo running; fi
    elif has 'do not exist'; then
        said=$(qacct -j "$job" 2>&1)
        if has '^(failed|exit_status) +[1-9]'; then echo failed; else echo success; fi
    else echo running; fi
    ;;
lsf)
    said=$(bjobs -noheader -o stat "$job" 2>&1)
    if has '^(EXIT|ZOMBI)'; then echo failed
    elif has '^DONE|is not found'; then echo success
    else echo running; fi
    ;;
*)
    echo "status.sh: name the scheduler first: pbs, sge or lsf" >&2
    exit 2
    ;;
esac
