#!/usr/bin/env bash
# Submits a campaign to Slurm as an array of shards, and a job that merges them.
set -euo pipefail
# Most tools fail with 1, which here would mean a disagreement.
trap 'exit 2' ERR

usage() {
    cat <<'END'
Usage: scripts/slurm.sh [--wait] CAMPAIGN.toml OUT SHARDS[%AT_ONCE] [SBATCH_OPTION...]

Shards and logs go to OUT.shards, and the merged results to OUT. The same
command resumes shards that were cut off. 16%4 runs 16 shards, 4 at a time.
Slurm allows 1000 shards, unless the cluster has raised its MaxArraySize.

With --wait, the script waits for the merge, prints its output and exits with
its code. It exits with 2 if a job is not submitted or the merge is cut off.

REPORTS names the program; the default is `reports` on the PATH. It, the
campaign and OUT must be on a file system that the nodes share.

Example:
  REPORTS=target/release/reports scripts/slurm.sh bench-corpus/full.toml full 16 --time=30
END
}

fail() {
    echo "error: $1" >&2
    exit 2
}

say() {
    [[ $quiet ]] || echo "$1" >&2
}

# Sets `job` to the id of a new job, or fails. The code of sbatch does not tell:
# with --wait it is the job's own, and with --test-only it is 0.
submit() {
    job=$(sbatch --parsable "$@" || true)
    job=${job##*$'\n'}
    job=${job%%;*}
    [[ $job =~ ^[0-9]+$ ]]
}

wait='' quiet='' range=''
case ${1-} in
    -h | --help) usage && exit ;;
    --wait) wait=--wait && shift ;;
esac
if (($# < 3)); then
    usage >&2
    exit 2
fi
campaign=$1 out=$2 shards=${3%%%*}
throttle=${3#"$shards"}
shift 3

# These options of sbatch would hide the ids, block, or make the merge an array too.
options=()
while (($#)); do
    case $1 in
        -Q | --qui | --quie | --quiet) quiet=yes ;;
        -W | --wait) wait=--wait ;;
        -a | --array)
            (($# > 1)) || fail "$1 needs a value"
            range=$2 && shift
            ;;
        --array=*) range=${1#*=} ;;
        -a?*) range=${1#-a} ;;
        %*) range=$1 ;;
        *) options+=("$1") ;;
    esac
    shift
done
unset SBATCH_ARRAY_INX SBATCH_WAIT

[[ $shards =~ ^[1-9][0-9]{0,5}$ ]] || fail "SHARDS must be a whole number from 1 to 999999, not '$shards'"
[[ ${range%%%*} =~ ^(1-$shards)?$ ]] || fail "the array is 1-$shards, not $range; to run 4 shards at a time, write $shards%4"
[[ $range != *%* ]] || throttle=%${range#*%}
[[ $throttle =~ ^(%[1-9][0-9]{0,5})?$ ]] || fail "a throttle is % and a number from 1 on, such as %4, not '$throttle'"
command -v sbatch >/dev/null || fail "sbatch is not on the PATH"
reports=$(command -v "${REPORTS:-reports}") || fail "cannot find ${REPORTS:-reports}; install it or set REPORTS"

size=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *\([0-9]*\).*/\1/p' || true)
if [[ $size ]] && ((shards >= size)); then
    fail "this cluster allows $((size > 0 ? size - 1 : 0)) shards, as its MaxArraySize is $size; use fewer"
fi

# The jobs may start in any folder. A link to the campaign stays one, since its models lie beside it.
[[ -f $campaign ]] || fail "the campaign $campaign is no file"
[[ $campaign == /* ]] || campaign=$PWD/$campaign
reports=$(realpath -- "$reports")
out=$(realpath -m -- "$out")
[[ $out != *\\* ]] || fail "Slurm cannot write logs to a path with a backslash: $out"
work=$out.shards
# Slurm reads % in the name of a log as a pattern.
logs=${work//%/%%}

# No campaign has this many shards, so the last is empty and nothing runs. A mistake in
# the campaign, or shards that are left from another one, show now and not after the queue.
complaint=$("$reports" run --shard 1000000/1000000 --out "$work/plan" -- "$campaign" 2>&1 >/dev/null) ||
    fail "${complaint#error: }"
earlier=$(cat -- "$work/count" 2>/dev/null || echo "$shards")
[[ $earlier == "$shards" ]] || fail "$work holds $earlier shards, not $shards; keep that number, or choose another OUT"

if ! submit --job-name=apn-shard --output="$logs/%a.log" "${options[@]}" --array="1-$shards$throttle" \
    /dev/stdin "$reports" "$campaign" "$work" "$shards" <<'END'; then
#!/bin/sh
exec "$1" run --shard "$SLURM_ARRAY_TASK_ID/$4" --out "$3/$SLURM_ARRAY_TASK_ID" -- "$2"
END
    ((shards <= 1000)) || echo "note: Slurm allows 1000 shards, unless the cluster has raised its MaxArraySize" >&2
    fail "sbatch gave no job id for the shards, so no merge was submitted"
fi
array=$job
echo "$shards" >"$work/count"
say "shards: job array $array, with logs in $work"

# The merge runs however the shards end: it is what names the missing jobs. If
# no shard has started, it has their names from the plan.
rm -f -- "$work/merge.log" "$work/merge.code"
submit --job-name=apn-merge --output="$logs/merge-job.log" "${options[@]}" ${wait:+"$wait"} \
    --dependency="afterany:$array" /dev/stdin "$reports" "$out" "$work" "$shards" <<'END' ||
#!/bin/sh
cd "$3" || exit 2
[ -f 1/run.json ] && plan= || plan=plan
"$1" merge --out "$2" $plan $(seq "$4") >merge.log 2>&1
code=$?
echo "$code" >merge.code
exit "$code"
END
    fail "sbatch gave no job id for the merge; the shards are job array $array, and the same command merges them once they have ended"
say "merge: job $job, with results in $out"
[[ $wait ]] || exit 0

# Listing the folder makes a network file system look at it again.
ls -- "$work" >/dev/null
[[ ! -f $work/merge.log ]] || cat -- "$work/merge.log"
code=$(cat -- "$work/merge.code" 2>/dev/null || true)
[[ $code =~ ^[0124]$ ]] || fail "the merge, job $job, did not run to its end; see $work/merge-job.log"
exit "$code"
