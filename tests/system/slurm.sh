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

# The generic profile, through stand-ins for PBS's qsub and qstat that hand each job to Slurm. A
# longer simulation is killed once it has a checkpoint, and its retry must go on from there.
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
sed -i 's/max_frames: 50/max_frames: 200000, max_errors: 200000/' config/config.yaml
(
    await sh -c "find generic/.work -path '*/checkpoints/*' -name '[0-9][0-9][0-9][0-9]*.json' | grep ."
    scancel --signal KILL --full --user root --state RUNNING
) &
PATH="$work/bin:$PATH" timeout 300 python -m snakemake --profile workflow/profiles/generic \
    --seconds-between-status-checks 2 --config results=generic >"$work/generic.log" 2>&1
grep -q "Trying to restart job" "$work/generic.log"
grep -Eq ": [0-9]{4,} frames are kept" generic/logs/simulate_frames/*.log
python -m snakemake --cores 2 --config results=local >"$work/local.log" 2>&1
python "$project/tests/system/same_results.py" local generic
