#!/usr/bin/env bash
# Submits a campaign to Slurm as an array of shards, and a job that merges them.
set -euo pipefail

usage() {
    cat <<'END'
Usage: scripts/slurm.sh [--wait] CAMPAIGN.toml OUT SHARDS [SBATCH_OPTION...]

Shards and logs go to OUT.shards, and the merged results to OUT. The same
command resumes shards that were cut off. With --wait, the script waits for the
merge, prints its output and exits with its code.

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

wait_for_merge=()
case ${1-} in
    -h | --help) usage && exit ;;
    --wait) wait_for_merge=(--wait) && shift ;;
esac
if (($# < 3)); then
    usage >&2
    exit 2
fi
campaign=$1 shards=$3
out=$(realpath -m -- "$2")
shift 3

[[ $shards =~ ^[1-9][0-9]{0,5}$ ]] || fail "SHARDS must be a whole number from 1 to 999999, not '$shards'"
command -v sbatch >/dev/null || fail "sbatch is not on the PATH"
reports=$(command -v "${REPORTS:-reports}") || fail "cannot find ${REPORTS:-reports}; install it or set REPORTS"
reports=$(realpath -- "$reports")

# No campaign has this many shards, so the last is empty: the campaign is
# checked and nothing runs. A mistake shows now, and not after the queue.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if ! "$reports" run --shard 1000000/1000000 --out "$scratch/out" -- "$campaign" >/dev/null 2>"$scratch/log"; then
    cat "$scratch/log" >&2
    exit 2
fi

work=$out.shards
mkdir -p -- "$work"
# Slurm reads % in the name of a log as a pattern.
logs=${work//%/%%}

array=$(
    sbatch --parsable --job-name=apn-shard --output="$logs/%a.log" "$@" --array="1-$shards" \
        /dev/stdin "$reports" "$campaign" "$work" "$shards" <<'END'
#!/bin/sh
exec "$1" run --shard "$SLURM_ARRAY_TASK_ID/$4" --out "$3/$SLURM_ARRAY_TASK_ID" -- "$2"
END
)
array=${array%%;*}
echo "shards: job array $array, with logs in $work" >&2

folders=()
for ((shard = 1; shard <= shards; shard++)); do
    folders+=("$work/$shard")
done

# The merge runs however the shards end: it is what names the missing jobs.
code=0
rm -f -- "$work/merge.log"
merge=$(
    sbatch --parsable --job-name=apn-merge --output="$logs/merge.log" "$@" "${wait_for_merge[@]}" \
        --dependency="afterany:$array" /dev/stdin "$reports" merge --out "$out" "${folders[@]}" <<'END'
#!/bin/sh
exec "$@"
END
) || code=$?
echo "merge: job ${merge%%;*}, with results in $out" >&2
if ((${#wait_for_merge[@]})) && [[ -f $work/merge.log ]]; then
    cat -- "$work/merge.log"
fi
exit "$code"
