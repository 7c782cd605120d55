"""python -m benchmarks.filled [PART...] [--year 2022]"""

import argparse
import sys
from pathlib import Path

from benchmarks.filled import gaps, planted, real, speed

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Score the filled series, and time `run`.")
    parser.add_argument("parts", nargs="*", help="of planted, gaps, real, speed; by default, all")
    parser.add_argument("--year", type=int, default=2023, help="KNMI's; 2022 chose the settings")
    parser.add_argument("--trials", type=int, default=4, help="networks with planted faults")
    parser.add_argument("--earlier", type=Path, help="a checkout whose `diagnose` to time too")
    options = parser.parse_args()
    parts = {
        "planted": lambda: planted.report(options.year, options.trials),
        "gaps": lambda: gaps.report(options.year),
        "real": real.report,
        "speed": lambda: speed.report(options.earlier),
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {', '.join(unknown)}")
    misses = [miss for name in options.parts or parts for miss in parts[name]()]
    sys.exit("\n".join(misses) or None)
