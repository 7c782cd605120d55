"""Score the diagnosis on planted faults and sound months, by its confidence and its corrections.

Exits 1 if a target is missed.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.diagnosis import corrections, months, planted, reliability

PARTS = ("planted", "months", "confidence", "corrections")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--windows", type=int, default=20, help="for each station and fault")
    parser.add_argument("--draws", type=int, default=2, help="the same, for the last two parts")
    parser.add_argument("--peer", metavar="PYTHON", help="one that has pvanalytics")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    parts, targets = options.only or PARTS, {}
    with ProcessPoolExecutor(options.workers) as pool:
        if "months" in parts:
            targets |= months.run()
        if "planted" in parts:
            targets |= planted.run(pool, options.seed, options.windows, options.peer)
        if "confidence" in parts:
            targets |= reliability.run(pool, options.seed, options.draws)
        if "corrections" in parts:
            targets |= corrections.run(pool, options.seed, options.draws)
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
