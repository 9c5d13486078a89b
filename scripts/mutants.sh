#!/usr/bin/env bash
# Mutates unification, zeros and the decision, with only the differential tests as judges.
#
# Usage: scripts/mutants.sh zeros|decision [CARGO-MUTANTS OPTION...]
# Results go to target/mutants-PART. With --iterate, only what has not been killed is tried.
set -euo pipefail
cd "$(dirname "$0")/.."

case ${1-} in
    zeros) modules=(zeros) judges=(zeros_oracle zeros_at_scale stability_oracle) ;;
    decision) modules=(unify index patterns stability) judges=(stability_oracle metamorphic decision_at_scale) ;;
    *) echo "usage: scripts/mutants.sh zeros|decision [OPTION...]" >&2 && exit 2 ;;
esac
out=target/mutants-$1
shift
if ! cargo mutants --version >/dev/null 2>&1; then
    echo "error: this needs \`cargo install cargo-mutants\`" >&2
    exit 2
fi

files=()
for module in "${modules[@]}"; do
    files+=(--file "engine/src/$module.rs" --file "engine/src/$module/**")
done
mkdir -p "$out"

# The baseline of cargo-mutants would test the engine's package, and not the judges.
cargo test --quiet --profile mutants --package apn-oracle --test differential -- "${judges[@]}"

# A mutant may allocate without end.
ulimit -v 6000000
code=0
RUST_BACKTRACE=0 cargo mutants --package apn-engine --test-package apn-oracle --profile mutants \
    --cargo-arg=--test=differential --baseline skip --timeout 25 --output "$out" "${files[@]}" "$@" \
    -- -- -Zunstable-options --fail-fast "${judges[@]}" || code=$?
# cargo-mutants says 2 for a survivor and 3 for a timeout.
((code == 0 || code == 2 || code == 3)) || exit "$code"

cd "$out/mutants.out"
survived=$(wc -l <missed.txt)
killed=$(cat caught.txt timeout.txt | wc -l)
echo "killed $killed and missed $survived of the viable mutants tried in this run"
((100 * killed >= 95 * (killed + survived)))
