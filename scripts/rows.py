"""The rows of coefficients whose zeros peers.py times: a fixed suite and a seeded sweep."""

import csv
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

KINDS = ["random", "factors", "cancelling"]
# By places, the largest size that is drawn. Beyond it the peers seldom finish in 10 seconds.
LARGEST = {3: 10**6, 4: 10**6, 5: 20_000, 6: 2000, 7: 400, 8: 200}


@dataclass
class Row:
    name: str
    group: str
    coefficients: str


def suite_rows(suite: Path) -> Iterator[Row]:
    for row in csv.DictReader(suite.read_text().splitlines(), delimiter="\t"):
        yield Row(row["name"], row["group"], row["coefficients"])


def magnitudes(dice: random.Random, kind: str, places: int, size: int) -> list[int]:
    if kind == "random":
        return [dice.randint(size // 10, size) for _ in range(places)]
    # All are small multiples of one number, but for one or two that miss by a little.
    unit = size // 9
    if kind == "factors":
        near = [unit * times for times in dice.sample(range(1, 10), places)]
        for place in range(dice.randint(1, 2)):
            near[place] += dice.choice([-1, 1]) * dice.randint(1, 9)
        return near
    # Neighbours, which get opposite signs, differ by a little.
    pairs = [dice.randint(size // 2, size - 9) for _ in range(places)]
    return [pairs[place // 2] + place % 2 * dice.randint(1, 9) for place in range(places)]


def sweep_rows(seed: int, count: int) -> Iterator[Row]:
    """Any 36 rows in turn have each number of places and each kind, over Z and over Z/n."""
    dice = random.Random(seed)
    for number in range(count):
        places, kind = 3 + number % 6, KINDS[number // 12 % 3]
        # Sizes are spread evenly on a logarithmic scale, over its upper half.
        size = round(100 * (LARGEST[places] / 100) ** dice.uniform(0.5, 1))
        finite = number // 6 % 2 == 1
        if finite and kind == "factors":
            size -= size % 9
        row = [m * (-1) ** place for place, m in enumerate(magnitudes(dice, kind, places, size))]
        if finite:
            row = [coefficient % size for coefficient in row]
        elif kind != "cancelling":
            row[2:] = [dice.choice([-1, 1]) * coefficient for coefficient in row[2:]]
        group = f"Z/{size}" if finite else "Z"
        yield Row(f"sweep-{number}-{kind}-{places}", group, ",".join(map(str, row)))
