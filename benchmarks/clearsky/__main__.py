"""Measure the clear-sky engine's accuracy, speed and memory. Exits 1 if a target is missed."""

import argparse
import os
import sys
from pathlib import Path

from benchmarks.clearsky import accuracy, speed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["accuracy", "speed"])
    parser.add_argument("--peer", metavar="FOLDER", help="where the bsrn package is installed")
    options = parser.parse_args()
    data = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data"))
    if options.only != "speed" and not data.is_dir():
        parser.error("point VGI_SOLAR_TEST_DATA at the measurements, or pass --only speed")

    targets = []
    if options.only != "accuracy":
        # First, since a child's peak memory counts what its parent held at the fork.
        targets += speed.whole_year()
        speed.many_sites()
        targets += speed.beside_bsrn(options.peer) if options.peer else []
    if options.only != "speed":
        targets += accuracy.check(data)
    print()
    for target, is_met in targets:
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return int(not all(is_met for _, is_met in targets))


if __name__ == "__main__":
    sys.exit(main())
