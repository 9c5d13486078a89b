#!/usr/bin/env python3
"""Prints a stable net in which each of PLACES / 2 transitions needs a partner of its own."""

import argparse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", type=int)
    pairs = range(parser.parse_args().places // 2)
    print("signature h/2 c/0", *(f"k{n}/0" for n in pairs))
    print("places", *(f"A{n} B{n}" for n in pairs))
    for n in pairs:
        print(f"transition t{n}\n  take A{n}: X\n  put  A{n}: c")
    # The telling symbol comes after the variable, which defeats a discrimination tree.
    print("equation E:", " + ".join(f"h(A{n}, k{n}) - h(c, k{n})@B{n}" for n in pairs), "= 0")


if __name__ == "__main__":
    main()
