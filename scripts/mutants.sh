#!/usr/bin/env bash
# Mutates unification, zeros and the decision, with only the differential tests as judges.
# Arguments go to cargo-mutants: --iterate tries only what survived the last run.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! cargo mutants --version >/dev/null 2>&1; then
    echo "error: this needs \`cargo install cargo-mutants\`" >&2
    exit 2
fi

files=()
for module in unify index patterns zeros stability; do
    files+=(--file "engine/src/$module.rs" --file "engine/src/$module/**")
done

# A mutant may allocate without end.
ulimit -v 6000000
code=0
RUST_BACKTRACE=0 cargo mutants --package apn-engine --test-package apn-oracle --profile mutants \
    --cargo-arg=--test=differential --baseline skip --timeout 20 --output target "${files[@]}" "$@" \
    -- -- -Zunstable-options --fail-fast --test-threads 1 || code=$?
# cargo-mutants says 2 for a survivor and 3 for a timeout.
((code == 0 || code == 2 || code == 3)) || exit "$code"

cd target/mutants.out
killed=$(cat caught.txt timeout.txt | wc -l)
survived=$(wc -l <missed.txt)
echo "killed $killed of $((killed + survived)) viable mutants"
((100 * killed >= 95 * (killed + survived)))
