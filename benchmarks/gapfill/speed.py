"""A one-minute station-year through the two commands, each in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.gapfill.stations import RADIOMETRIC, path_of


def through_the_commands(name: str) -> dict[str, object]:
    (lat, lon, elevation), stamp = RADIOMETRIC[name]
    options = f"--lat {lat} --lon {lon} --elevation {elevation} --stamp {stamp}".split()
    wall = cpu = peak = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for command in ("qc", "fill"):
            program = Path(sys.executable).with_name("vgi-solar")
            arguments = [program, command, path_of(name), *options, "-o", Path(folder, "out.csv")]
            began = time.perf_counter()
            with subprocess.Popen(
                arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as child:
                _, status, usage = os.wait4(child.pid, 0)
            if status:
                sys.exit(f"{command} failed on {name}.")
            wall += time.perf_counter() - began
            cpu += usage.ru_utime + usage.ru_stime
            peak = max(peak, usage.ru_maxrss / 1024)
    return {"station": name, "wall_s": wall, "cpu_s": cpu, "peak_mib": peak}
