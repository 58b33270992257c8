#!/usr/bin/env bash
# Run a small sweep through the shipped profiles on a real one-node Slurm, and compare it with a
# local run. Slurm lives in private network, mount and process namespaces, so it sees only
# loopback, changes no system file, and cannot outlive this script.
set -euo pipefail
script=$(realpath "$0")
project=$(dirname "$script")/../..
export PATH="$PATH:/usr/sbin:/sbin"

if [ "${1:-}" != inside ]; then
    for tool in slurmctld slurmd munged sbatch ip unshare; do
        command -v $tool >/dev/null || {
            echo "$tool is missing: apt install slurmctld slurmd slurm-client munge iproute2" >&2
            exit 1
        }
    done
    root=()
    [ "$(id -u)" = 0 ] || root=(sudo)
    exec "${root[@]}" unshare --net --mount --uts --pid --fork --kill-child --mount-proc \
        "$script" inside
fi

work=$(mktemp -d)
finish() {
    status=$?
    [ $status = 0 ] || tail -n 40 "$work"/*.log >&2
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$work"
    exit $status
}
trap finish EXIT
chmod 755 "$work"
ln -s "$project/.venv" "$work/environment" # Snakemake cannot submit from a path with a space
export PATH="$work/environment/bin:$PATH"

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # address look-up fails with 127.0.0.1 alone
mount -t tmpfs -o mode=755 none /run
mount -t tmpfs -o mode=755 none /etc/slurm # the executor plugin drops SLURM_CONF
mkdir /run/munge "$work/state" "$work/spool"

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=$work/completed
MinJobAge=300
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

(umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file "$work/munge.key" --seed-file "$work/munge.seed" \
    >"$work/munged.log" 2>&1 &
await() {
    for _ in $(seq 600); do "$@" >/dev/null 2>&1 && return; sleep 0.2; done
    echo "Timed out waiting for: $*" >&2
    return 1
}
await munge --no-input
slurmctld -D >"$work/slurmctld.log" 2>&1 &
slurmd -D >"$work/slurmd.log" 2>&1 &
await sh -c 'sinfo --noheader --format %t | grep -x idle'

ldpcstat init "$work/my study" >/dev/null
cd "$work/my study"
cp "$project/tests/system/small.yaml" config/config.yaml
# Jobs share this point, and must stop at the very frame that brings its errors.
cat >>config/config.yaml <<'SWEEP'
  - {name: shared, codes: "gallager:3,8", channel: biawgn, noise: [], figures: [],
     simulate: {noise: 0.5, length: 400, max_frames: 1e12, max_errors: 200}}
simulation_jobs: 2
SWEEP
python -m snakemake --cores 2 --config results=local >"$work/local.log" 2>&1
timeout 400 python -m snakemake --profile workflow/profiles/slurm --config results=slurm \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 \
    --seconds-between-status-checks 2 >"$work/snakemake.log" 2>&1

submitted=$(grep -c "has been submitted with SLURM jobid" "$work/snakemake.log")
completed=$(grep -c "JobState=COMPLETED" "$work/completed")
expected=$(find local/logs -name '*.log' ! -name skipped.log ! -name plan_jobs.log | wc -l)
echo "Slurm completed $completed of $submitted jobs; the local run had $expected."
[ "$completed" = "$expected" ] && [ "$submitted" = "$expected" ]
python "$project/tests/system/same_results.py" local slurm
[ "$(ls slurm/logs/share_frames | wc -l)" = 2 ]
python - <<'CHECK'
import ldpcstat

(row,) = ldpcstat.load_results("slurm").simulations.query("sweep == 'shared'").itertuples()
one = ldpcstat.simulate("gallager:3,8", "biawgn", 0.5, 400, max_frames=10**12, max_errors=200)
assert (row.frames, row.ber, row.mean_iterations) == (one.frames, one.ber, one.mean_iterations)
print(f"The shared point ended at frame {one.frames}, as one run does.")
CHECK

# The generic profile, through stand-ins for PBS's qsub and qstat that hand each job to Slurm. The
# jobs that share longer simulations are killed once they have checkpoints. Their retries must go on
# from there, and leave no frame to the job that merges.
mkdir "$work/bin"
printf '#!/bin/bash\nexec sbatch --parsable --output /dev/null "${@: -1}"\n' >"$work/bin/qsub"
cat >"$work/bin/qstat" <<'QSTAT'
#!/bin/bash
case $(squeue --noheader --states all --format %T --jobs "${@: -1}") in
COMPLETED) printf 'job_state = F\nExit_status = 0\n' ;;
PENDING | RUNNING | COMPLETING) echo 'job_state = R' ;;
*) printf 'job_state = F\nExit_status = 271\n' ;;
esac
QSTAT
chmod +x "$work"/bin/*
cp -r local generic
sed -i 's/max_frames: 50/max_frames: 70000, max_errors: 70000/' config/config.yaml
(
    await sh -c "find generic/.work -path '*/checkpoints/*' -name '[0-9][0-9][0-9][0-9][0-9]-*' | grep ."
    find generic/.work -path '*/checkpoints/*' -name '[0-9][0-9][0-9][0-9][0-9]-*' -print -quit >"$work/kept"
    scancel --signal KILL --full --user root --state RUNNING
    touch "$work/killed"
) &
PATH="$work/bin:$PATH" timeout 300 python -m snakemake --profile workflow/profiles/generic \
    --seconds-between-status-checks 2 --config results=generic >"$work/generic.log" 2>&1
grep -q "Trying to restart job" "$work/generic.log"
[ "$(cat generic/logs/simulate_frames/*.log | grep -c ": 70000 frames are kept")" = 4 ]
[ "$(cat "$work/kept")" -ot "$work/killed" ] # that checkpoint was not written again
[ -f "$(cat "$work/kept")" ]
python -m snakemake --cores 2 --config results=local simulation_jobs=1 >"$work/local.log" 2>&1
python "$project/tests/system/same_results.py" local generic
