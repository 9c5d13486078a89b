#!/usr/bin/env python3
"""Times `apn invariants` against PetriSpot's petri64, checks the dimensions, and prints CSV.

Exit codes: 0 all dimensions agree, 1 one differs, 2 bad usage or nothing to compare with.
"""

import argparse
import csv
import shutil
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from peers import Program, Race, run
from programs import own


def lines_with(start: str, printed: str) -> object:
    """The bases differ, so only the numbers of flows compare."""
    return sum(line.startswith(start) for line in printed.splitlines())


def race(net: Path) -> Race:
    file = str(net.resolve())
    ours = Program("apn", [own("apn"), "invariants", file], partial(lines_with, "equation "))
    peer = Program("petri64", ["petri64", "-i", file, "--Pflows"], partial(lines_with, "inv :"))
    return Race("flows", net.stem, ours, [peer])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nets", nargs="+", type=Path, help="place/transition nets in PNML")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 100), metavar="N")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each process")
    options = parser.parse_args()
    if missing := [net for net in options.nets if not net.is_file()]:
        parser.error(f"{missing[0]} is no file")
    if shutil.which("petri64") is None:
        print("missing: petri64 (github.com/yanntm/PetriSpot)", file=sys.stderr)
        return 2
    columns = ["name", "agrees", "apn_seconds", "peer_seconds", "ratio"]
    writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for net in options.nets:
            if row := run(race(net), Path(folder), options.rounds, options.limit):
                writer.writerow(row)
                sys.stdout.flush()
                rows.append(row)
    if not rows:
        return 2
    ratios = [float(str(row["ratio"])) for row in rows]
    mean = statistics.geometric_mean(max(ratio, 0.005) for ratio in ratios)
    print(f"{len(rows)} nets: {mean:.1f} times faster, at least {min(ratios)}", file=sys.stderr)
    return 0 if all(row["agrees"] == "true" for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
