"""The time and memory of a whole command, from its start to its exit."""

import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest import mock

import psutil

GIB = 2**30
VGI_SOLAR = "from vgi_api.cli import main; main()"
# Sampling more often would take a noticeable share of a core.
_SAMPLE_S = 0.1


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    # The most that the process and its workers held together.
    gib: float


def keep_bytecode(folder: Path, *modules: str) -> None:
    """Compile the modules for the commands that follow, as installing with pip would have."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder)
    _run([sys.executable, "-c", f"import {', '.join(modules)}"])


def measure(title: str, code: str, *arguments: object, repeats: int = 1) -> Cost:
    """Run `python -c code arguments`, and print and return the median of its costs."""
    runs = [_run([sys.executable, "-c", code, *map(str, arguments)]) for _ in range(repeats)]
    cost = Cost(*map(median, zip(*runs, strict=True)))
    print(f"{title}: {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} CPU s, {cost.gib:.2f} GiB")
    return cost


def command(title: str, *arguments: object, repeats: int = 1) -> Cost:
    """`measure` for `vgi-solar arguments`."""
    return measure(title, VGI_SOLAR, *arguments, repeats=repeats)


def command_from(checkout: Path, title: str, *arguments: object) -> Cost:
    """`command` with the code of another checkout."""
    folders = [str(checkout.resolve() / name) for name in ("", "api", "scrapers", "gis")]
    with mock.patch.dict(os.environ, PYTHONPATH=os.pathsep.join(folders), PYTHONSAFEPATH="1"):
        return command(title, *arguments)


def together(*costs: Cost) -> Cost:
    """The cost of commands that run one after another."""
    seconds, cpu_seconds, gib = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(gib))


def ratio(title: str, one: Cost, other: Cost) -> float:
    """Print and return how many times as long `one` took as `other`."""
    elapsed, cpu = one.seconds / other.seconds, one.cpu_seconds / other.cpu_seconds
    print(f"{title}: {elapsed:.2f} ({cpu:.2f} in CPU time)")
    return elapsed


def _run(arguments: list[str]) -> Cost:
    cpu_before, started = _children_cpu_s(), time.perf_counter()
    sizes, has_ended = [0], threading.Event()
    with tempfile.TemporaryFile("w+") as messages:
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=messages)
        parent = psutil.Process(process.pid)

        def sample() -> None:
            while not has_ended.wait(_SAMPLE_S):
                with suppress(psutil.Error):
                    family = [parent, *parent.children(recursive=True)]
                    sizes.append(sum(member.memory_info().rss for member in family))

        threading.Thread(target=sample, daemon=True).start()
        code = process.wait()
        seconds = time.perf_counter() - started
        has_ended.set()
        if code:
            messages.seek(0)
            sys.exit(f"{' '.join(arguments)} failed:\n{messages.read()}")
    return Cost(seconds, _children_cpu_s() - cpu_before, max(sizes) / GIB)


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
