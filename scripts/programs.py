"""Finds and runs the project's programs and its peers."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from threading import Timer

ROOT = Path(__file__).resolve().parent.parent
DEBIAN_PACKAGES = {
    "4ti2-hilbert": "4ti2",
    "4ti2-ppi": "4ti2",
    "normaliz": "normaliz",
    "z3": "z3",
}


def own(name: str) -> str:
    """The path of one of our programs, in $APN_PROGRAMS or else in target/release."""
    path = Path(os.environ.get("APN_PROGRAMS", ROOT / "target" / "release")).resolve() / name
    if not path.exists():
        print(f"error: {path} is missing; run `cargo build --release`", file=sys.stderr)
        sys.exit(2)
    return str(path)


def has_peer(name: str) -> bool:
    """Whether a peer is installed. If not, says which package has it."""
    found = shutil.which(name) is not None
    if not found:
        package = DEBIAN_PACKAGES[name]
        print(f"missing: {name} (Debian package {package})", file=sys.stderr)
    return found


def output(command: Sequence[str], stdin: str = "") -> str:
    """What a command prints. Exit code 1 is an answer; a higher one is an error."""
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(command)} exited with {done.returncode}: {done.stderr}")
    return done.stdout


def timed(command: Sequence[str], answer: Path, limit: float) -> float | None:
    """The seconds of a whole process that prints to `answer`, or None past the limit."""
    with answer.open("wb") as out:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=out, stderr=subprocess.DEVNULL, cwd=answer.parent
        )
        # A wait with a timeout polls, which would round short times up.
        timer = Timer(limit, process.kill)
        timer.start()
        code = process.wait()
        seconds = time.perf_counter() - start
        timer.cancel()
    return seconds if code in (0, 1) else None
