"""python -m benchmarks.network [PART...]"""

import argparse

from benchmarks.network import accuracy, cost, faults, store_cost

PARTS = {
    "accuracy": accuracy.table,
    "gains": faults.gains,
    "haze": faults.haze,
    "smoke": faults.smoke,
    "cost": cost.table,
    "store": store_cost.table,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Score the network estimate on real networks.")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default, all")
    names = parser.parse_args().parts or PARTS
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    for name in names:
        print(PARTS[name]().round(3).to_string(index=False), flush=True)
