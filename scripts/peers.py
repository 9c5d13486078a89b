#!/usr/bin/env python3
"""Times apn against 4ti2, Normaliz and Z3, checks that the answers agree, and prints CSV.

Exit codes: 0 all answers agree, 1 one differs, 2 bad usage or nothing to compare with.
"""

import argparse
import csv
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from programs import ROOT, has_peer, output, own, timed
from rows import Row, suite_rows, sweep_rows

FAMILIES = ["sweep", "suite", "cnf", "colouring"]
# A peer that takes more seconds than this is timed only once.
LONG = 1.0

# Vertices, edges and colours, near the threshold where colouring is hardest.
GRAPHS = [(50, 112, 3), (100, 228, 3), (200, 460, 3), (40, 168, 4), (70, 300, 4), (40, 255, 5)]


@dataclass
class Program:
    """A command, and how to read its answer from what it printed."""

    name: str
    command: list[str]
    answer: Callable[[str], object]


@dataclass
class Race:
    family: str
    name: str
    ours: Program
    peers: list[Program]


def vectors(lines: list[str], width: int) -> list[tuple[int, ...]]:
    """Sorted, so that answers compare as sets and a doubled zero shows."""
    return sorted(tuple(map(int, line.replace(",", " ").split()[:width])) for line in lines)


def csv_zeros(width: int, printed: str) -> object:
    return vectors(printed.splitlines()[1:], width)


def hilbert_zeros(folder: Path, width: int, _printed: str) -> object:
    return vectors((folder / "row.hil").read_text().splitlines()[1:], width)


def normaliz_zeros(folder: Path, width: int, _printed: str) -> object:
    # With an implicit grading the basis is listed in two parts.
    heading = r"\d+ [^\n]*(?:Hilbert basis elements|lattice points in polytope)[^\n]*:\n"
    parts = re.findall(heading + r"((?:[ \d]+\n)*)", (folder / "row.out").read_text())
    return vectors("".join(parts).splitlines(), width)


def zero_races(rows: Iterable[Row], folder: Path) -> Iterator[Race]:
    installed = {name: has_peer(name) for name in ("4ti2-hilbert", "normaliz")}
    for row in rows:
        columns = row.coefficients.split(",")
        width = len(columns)
        # For the peers, one more unknown counts the multiples of the modulus.
        columns += [f"-{modulus}" for modulus in row.group.split("/")[1:]]
        (folder / "row.mat").write_text(f"1 {len(columns)}\n{' '.join(columns)}\n")
        (folder / "row.in").write_text(
            f"amb_space {len(columns)}\nequations 1\n{' '.join(columns)}\nHilbertBasis\n"
        )
        normaliz = partial(normaliz_zeros, folder, width)
        peers = [
            Program("normaliz -P", ["normaliz", "-P", "row"], normaliz),
            Program("normaliz -d", ["normaliz", "-d", "row"], normaliz),
            Program(
                "4ti2-hilbert", ["4ti2-hilbert", "-q", "row"], partial(hilbert_zeros, folder, width)
            ),
        ]
        command = [own("apn"), "zeros", f"--coefficients={row.coefficients}"]
        ours = Program("apn", [*command, "--group", row.group], partial(csv_zeros, width))
        peers = [peer for peer in peers if installed[peer.command[0]]]
        yield Race(row.name.split("-")[0], row.name, ours, peers)


def partition_race(folder: Path) -> Iterator[Race]:
    def identities(_printed: str) -> object:
        # Each identity is a zero in both directions, and each k = k is one more.
        return 2 * int((folder / "ppi16.gra").read_text().split()[0]) + 16

    if has_peer("4ti2-ppi"):
        coefficients = ",".join(f"{k},-{k}" for k in range(1, 17))
        ours = Program(
            "apn", [own("apn"), "zeros", f"--coefficients={coefficients}", "--count"], int
        )
        yield Race("ppi", "ppi-16", ours, [Program("4ti2-ppi", ["4ti2-ppi", "16"], identities)])


def colourings() -> Iterator[tuple[str, list[str]]]:
    for vertices, edges, colours in GRAPHS:
        for seed in range(3):
            flags = f"--vertices {vertices} --edges {edges} --colours {colours} --seed {seed}"
            yield f"colouring-{colours}-{vertices}-{seed}", flags.split()


def decision_races(
    family: str, nets: Iterable[tuple[str, list[str]]], solvers: list[str], folder: Path
) -> Iterator[Race]:
    """Each net has a name, and the arguments of its family's generator."""
    solvers = solvers or (["z3"] if has_peer("z3") else [])
    peers = [Program(z3, [z3, "net.smt2"], lambda text: "sat" in text.split()) for z3 in solvers]
    for name, arguments in nets if peers else []:
        net = output([own("generators"), family, *arguments])
        (folder / "net.apn").write_text(net)
        convert = [own("apn"), "convert", "-", "--to", "smtlib", "--encoding", "partners"]
        (folder / "net.smt2").write_text(output(convert, net))
        ours = Program("apn", [own("apn"), "check", "net.apn"], lambda text: "unstable" in text)
        yield Race(family, name, ours, peers)


def races(family: str, options: argparse.Namespace, folder: Path) -> Iterator[Race]:
    """Each race must be run before the next is made, since they share their input files."""
    if family == "sweep":
        yield from zero_races(sweep_rows(options.seed, options.rows), folder)
    elif family == "suite":
        yield from zero_races(suite_rows(options.suite), folder)
        yield from partition_race(folder)
    elif family == "cnf":
        formulas = [(path.stem, [str(path)]) for path in options.formulas]
        yield from decision_races(family, formulas, options.z3, folder)
    else:
        yield from decision_races(family, colourings(), options.z3, folder)


def run(race: Race, folder: Path, rounds: int, limit: float) -> dict[str, object] | None:
    """One round finds the fastest peer. The others alternate between it and apn."""
    printed, fastest, best = folder / "printed", None, limit
    # A short first try keeps a slow peer from using up the limit before a fast one has run.
    for allowed in (limit / 16, limit):
        for peer in race.peers:
            seconds = timed(peer.command, printed, min(best, allowed))
            if seconds is not None and seconds <= best:
                fastest, best, expected = peer, seconds, peer.answer(printed.read_text())
        if fastest is not None:
            break
    else:
        print(f"{race.name}: no peer gave an answer", file=sys.stderr)
        return None
    pairs, agrees = [], True
    for _ in range(rounds):
        theirs = best if best > LONG else timed(fastest.command, printed, limit) or limit
        ours = timed(race.ours.command, printed, limit)
        agrees &= ours is not None and race.ours.answer(printed.read_text()) == expected
        pairs.append((ours or limit, theirs))
    return {
        "family": race.family,
        "name": race.name,
        "peer": fastest.name,
        "agrees": str(agrees).lower(),
        "apn_seconds": f"{statistics.median(ours for ours, _ in pairs):.4f}",
        "peer_seconds": f"{statistics.median(theirs for _, theirs in pairs):.4f}",
        "ratio": f"{statistics.median(theirs / ours for ours, theirs in pairs):.2f}",
    }


def executable(name: str) -> str:
    """Made absolute, since the races run in a folder of their own."""
    found = shutil.which(name)
    if found is None:
        raise argparse.ArgumentTypeError(f"{name} is no executable")
    return str(Path(found).absolute())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", nargs="*", type=Path, help="DIMACS files to decide")
    parser.add_argument("--family", action="append", choices=FAMILIES, help="default: all")
    parser.add_argument("--seed", type=int, default=0, help="of the sweep")
    parser.add_argument("--rows", type=int, default=40, help="of the sweep")
    parser.add_argument(
        "--z3",
        action="append",
        default=[],
        type=executable,
        metavar="PATH",
        help="a Z3 to run; of several, the fastest on each file counts",
    )
    parser.add_argument("--suite", type=Path, default=ROOT / "bench-corpus" / "zero-suite.tsv")
    parser.add_argument("--only", default="", help="a regular expression on names")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 100), metavar="N")
    parser.add_argument("--limit", type=float, help="seconds a process: 10 in the sweep, else 60")
    options = parser.parse_args()
    columns = ["family", "name", "peer", "agrees", "apn_seconds", "peer_seconds", "ratio"]
    writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
    writer.writeheader()
    ratios: dict[str, list[float]] = {}
    differs = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for family in options.family or FAMILIES:
            limit = options.limit or (10 if family == "sweep" else 60)
            for race in races(family, options, folder):
                wanted = race.peers and re.search(options.only, race.name)
                if row := wanted and run(race, folder, options.rounds, limit):
                    writer.writerow(row)
                    sys.stdout.flush()
                    ratios.setdefault(race.family, []).append(float(str(row["ratio"])))
                    differs |= row["agrees"] != "true"
    for family, values in ratios.items():
        mean = statistics.geometric_mean(max(value, 0.005) for value in values)
        summary = f"{len(values)} rows, {mean:.1f} times faster, at least {min(values)}"
        print(f"{family}: {summary}", file=sys.stderr)
    return 1 if differs else 0 if ratios else 2


if __name__ == "__main__":
    sys.exit(main())
