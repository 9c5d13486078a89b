#!/usr/bin/env bash
# Mutates unification, zeros and the decision, with only the differential tests as judges.
#
# Usage: scripts/mutants.sh [CARGO-MUTANTS OPTION...], such as --jobs 2
# Results go to target/mutation. The exit code is 1 if fewer than 95% are killed.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! cargo mutants --version >/dev/null 2>&1; then
    echo "error: this needs \`cargo install cargo-mutants\`" >&2
    exit 2
fi
out=target/mutation
options=("$@")
# A mutant may allocate without end.
ulimit -v 6000000
export RUST_BACKTRACE=0 RUST_TEST_THREADS=1

# Usage: trial NAME PACKAGE TEST-TARGET "JUDGE..." SELECTION...
trial() {
    local name=$1 package=$2 target=$3 judges started code=0
    read -ra judges <<<"$4"
    shift 4
    # The baseline of cargo-mutants would test the engine's package, and not the judges.
    local test=(cargo test --quiet --profile mutants --package "$package" "$target")
    "${test[@]}" --no-run
    started=$SECONDS
    "${test[@]}" -- "${judges[@]}"
    mkdir -p "$out/$name"
    cargo mutants --package apn-engine --test-package "$package" --cargo-arg="$target" --profile mutants \
        --baseline skip --timeout $((3 * (SECONDS - started) + 6)) --output "$out/$name" "$@" "${options[@]}" \
        -- -- -Zunstable-options --fail-fast "${judges[@]}" || code=$?
    # cargo-mutants says 2 for a survivor and 3 for a timeout.
    ((code == 0 || code == 2 || code == 3)) || exit 2
}

outcomes() {
    cat "$out"/{zeros,decision}/mutants.out/"$1".txt | sort
}

zeros=(--file engine/src/zeros.rs --file 'engine/src/zeros/**')
decision=(--file 'engine/src/algebra/{unify,index}.rs' --file engine/src/model/patterns.rs
    --file 'engine/src/linear/{cone,semigroup}.rs' --file engine/src/stability.rs --file 'engine/src/stability/**')
trial zeros apn-oracle --test=differential "zeros ranges" "${zeros[@]}"
trial decision apn-oracle --test=differential "decision hard_sums ranges witnesses stability_oracle metamorphic" "${decision[@]}"

# What the engine as a whole does not show goes to the tests of its parts.
mapfile -t missed < <(outcomes missed | sed 's/[][\\.*+?(){}|^$]/\\&/g; s/.*/--re=^&$/')
: >"$out/survivors.txt"
if ((${#missed[@]})); then
    trial parts apn-engine --lib differential "${zeros[@]}" "${decision[@]}" "${missed[@]}"
    comm -23 <(outcomes missed) <(sort "$out"/parts/mutants.out/{caught,timeout}.txt) >"$out/survivors.txt"
fi

first=$(($(outcomes caught | wc -l) + $(outcomes timeout | wc -l)))
viable=$((first + ${#missed[@]}))
killed=$((viable - $(wc -l <"$out/survivors.txt")))
echo "killed $killed of $viable viable mutants, $first of them by the whole engine's tests; see $out/survivors.txt"
((viable > 0 && 100 * killed >= 95 * viable))
