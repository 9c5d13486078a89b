#!/usr/bin/env python3
"""Checks the engine against Z3 on generated models, with the encoding of the definition.

Exit codes: 0 all agree, 1 a disagreement or too few answers, 2 bad usage or no Z3.
"""

import argparse
import json
import os
import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from programs import has_peer, output, own

GROUPS = ["Z", "Z", "Z", "Z", "Z/2", "Z/6", "Z/7", "Z^2", "Z x Z/4", "Z/2 x Z/6"]
SIGNATURES = ["f/1 g/1 h/2 a/0 b/0", "h/2 f/1 c/0", "h/2 a/0 b/0", "f/1 c/0", "a/0 b/0", "c/0"]
MILLISECONDS_FOR_EACH_CHECK = 2000


def flags(seed: int) -> list[str]:
    dice = random.Random(seed)
    group = dice.choice(GROUPS)
    chosen = ["--group", group, "--signature", dice.choice(SIGNATURES), "--seed", str(seed)]
    chosen += ["--places", str(dice.randint(2, 7)), "--depth", str(dice.randint(1, 2))]
    chosen += ["--equations", "1", "--transitions", str(dice.randint(1, 2))]
    finite = group.startswith("Z/")
    if want := dice.choice([None, None, "unstable", "stable" if finite else "subtle"]):
        chosen += ["--want", want]
    if not any(mark in group for mark in "x^") and dice.random() < 0.4:
        chosen.append("--right-hand-side")
    return chosen


def compare(seed: int) -> str:
    """The engine's reason if Z3 agrees, or else `unknown` or `DISAGREES`."""
    net = output([own("generators"), "gen", *flags(seed)])
    [result] = json.loads(output([own("apn"), "check", "--json", "-"], net))["results"]
    script = output([own("apn"), "convert", "--to", "smtlib", "-"], net)
    lines = output(["z3", "-in", f"-t:{MILLISECONDS_FOR_EACH_CHECK}"], script).splitlines()
    answers = [line for line in lines if line in ("sat", "unsat", "unknown")]
    if len(answers) != script.count("(check-sat)") or any("(error" in line for line in lines):
        raise RuntimeError(f"Z3 refuses the script for\n{net}\n{lines}")
    if "sat" not in answers and "unknown" in answers:
        return "unknown"
    if result["stability"] != ("unstable" if "sat" in answers else "stable"):
        print(f"Z3 says {answers}, but apn says {result['stability']}:\n{net}", file=sys.stderr)
        return "DISAGREES"
    return str(result.get("reason", "unstable"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=int, nargs="?", default=3000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    if not has_peer("z3") or options.models < 1:
        return 2
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = Counter(pool.map(compare, range(options.seed, options.seed + options.models)))
    print(f"{options.models} models:", ", ".join(f"{n} {kind}" for kind, n in counts.most_common()))
    return int(counts["DISAGREES"] > 0 or counts["unknown"] > options.models / 10)


if __name__ == "__main__":
    sys.exit(main())
