#!/usr/bin/env python3
"""Checks the engine against Z3 on generated models, with the encoding of the definition.

Exit codes: 0 all agree, 1 a disagreement or too few answers, 2 bad usage or no Z3.
"""

import argparse
import json
import os
import random
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from programs import has_peer, output, own

GROUPS = ["Z", "Z", "Z", "Z", "Z/2", "Z/6", "Z/7", "Z^2", "Z x Z/4", "Z/2 x Z/6"]
SIGNATURES = ["f/1 g/1 h/2 a/0 b/0", "h/2 f/1 c/0", "h/2 a/0 b/0", "f/1 c/0", "a/0 b/0", "c/0"]
MILLISECONDS_FOR_EACH_CHECK = 2000
# Z3 does not heed that limit in all its phases.
SECONDS_FOR_EACH_SCRIPT = 6


def flags(seed: int, sorted_nets: bool) -> list[str]:
    dice = random.Random(seed)
    group = dice.choice(GROUPS)
    kind = ["--signature", dice.choice(SIGNATURES)]
    chosen = ["--group", group, *(["--sorted"] if sorted_nets else kind), "--seed", str(seed)]
    chosen += ["--places", str(dice.randint(2, 7)), "--depth", str(dice.randint(1, 2))]
    chosen += ["--equations", "1", "--transitions", str(dice.randint(1, 2))]
    finite = group.startswith("Z/")
    if want := dice.choice([None, None, "unstable", "stable" if finite else "subtle"]):
        chosen += ["--want", want]
    if not any(mark in group for mark in "x^") and dice.random() < 0.4:
        chosen.append("--right-hand-side")
    return chosen


def compare(seed: int, sorted_nets: bool) -> str:
    """The engine's reason if Z3 agrees, or else `unknown`, `beyond SMT-LIB` or `DISAGREES`."""
    net = output([own("generators"), "gen", *flags(seed, sorted_nets)])
    net = re.sub(r"(?m)^(sort .* =) any$", r"\1 1..4", net)
    [result] = json.loads(output([own("apn"), "check", "--json", "-"], net))["results"]
    try:
        script = output([own("apn"), "convert", "--to", "smtlib", "-"], net)
    except RuntimeError as error:
        if sorted_nets and "gives each token one value" in str(error):
            return "beyond SMT-LIB"
        raise
    limits = [f"-t:{MILLISECONDS_FOR_EACH_CHECK}", f"-T:{SECONDS_FOR_EACH_SCRIPT}"]
    lines = output(["z3", "-in", *limits], script).splitlines()
    if "timeout" in lines:
        print(f"Z3 runs out of time on seed {seed}", file=sys.stderr)
        return "unknown"
    answers = [line for line in lines if line in ("sat", "unsat", "unknown")]
    if len(answers) != script.count("(check-sat)") or any("(error" in line for line in lines):
        raise RuntimeError(f"Z3 refuses the script for\n{net}\n{lines}")
    if "sat" not in answers and "unknown" in answers or result["stability"] == "undecided":
        return "unknown"
    if result["stability"] != ("unstable" if "sat" in answers else "stable"):
        print(f"Z3 says {answers}, but apn says {result['stability']}:\n{net}", file=sys.stderr)
        return "DISAGREES"
    return str(result.get("reason", "unstable"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=int, nargs="?", default=3000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--sorted", action="store_true", help="nets with sorts")
    options = parser.parse_args()
    if not has_peer("z3") or options.models < 1:
        return 2
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        seeds = range(options.seed, options.seed + options.models)
        counts = Counter(pool.map(lambda seed: compare(seed, options.sorted), seeds))
    print(f"{options.models} models:", ", ".join(f"{n} {kind}" for kind, n in counts.most_common()))
    asked = options.models - counts["beyond SMT-LIB"]
    too_few = counts["unknown"] > asked / 10 or asked < options.models / 10
    return int(counts["DISAGREES"] > 0 or too_few)


if __name__ == "__main__":
    sys.exit(main())
