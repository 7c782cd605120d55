"""Download five million simulated pairs, and watch the server's memory and its other replies."""

import argparse
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import httpx
import psutil

from benchmarks.scale import costs, network
from tests.serving import server_process

# Each has about 17,300 pairs, since nights have none.
STATIONS = 290
MIB = 2**20
MOST_GROWTH_MIB = 300
SUFFIXES = ["csv", "geojson", "gpkg", "parquet"]
OTHER_REQUEST = "/ogc/collections/stations/items?limit=10"


def build_store(store: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, listed = Path(name), network.stations(STATIONS)
        listed.to_csv(folder / "stations.csv", index=False)
        network.write_series(listed, network.YEAR, folder)
        for kind in ("stations", "ground", "satellite"):
            costs.command(f"import {kind}", "import", kind, folder / f"{kind}.csv", "--db", store)
        costs.command("validate", "validate", "--db", store)


def download(client: httpx.Client, suffix: str) -> int:
    """The number of bytes. A reply that is cut short raises an error."""
    with client.stream("GET", f"/download/pairs.{suffix}") as reply:
        return sum(map(len, reply.raise_for_status().iter_raw()))


def other_waits(client: httpx.Client, done: threading.Event) -> list[float]:
    waits = []
    while not done.wait(1):
        waits.append(client.get(OTHER_REQUEST).raise_for_status().elapsed.total_seconds())
    return waits


def measure(store: Path, suffix: str) -> float:
    """Print one download's figures, from a new server. Returns its growth in MiB."""
    options = {"trust_env": False, "timeout": None, "headers": {"Accept-Encoding": "identity"}}
    with (
        server_process(store) as (process, address),
        httpx.Client(base_url=address, **options) as client,
        ThreadPoolExecutor() as threads,
    ):
        pairs = client.get("/ogc/collections/pairs/items?resultType=hits").json()["numberMatched"]
        client.get(OTHER_REQUEST).raise_for_status()
        server, done = psutil.Process(process.pid), threading.Event()
        before = peak = server.memory_info().rss
        cpu_before = sum(server.cpu_times()[:2])
        size, waits = (
            threads.submit(download, client, suffix),
            threads.submit(other_waits, client, done),
        )
        while not size.done():
            peak = max(peak, server.memory_info().rss)
            time.sleep(0.05)
        done.set()
        growth, cpu = (peak - before) / MIB, sum(server.cpu_times()[:2]) - cpu_before
        print(
            f"{suffix}: {pairs:,} pairs, {size.result() / MIB:,.0f} MiB, {cpu:.0f} CPU s; memory "
            f"+{growth:.0f} MiB; {len(waits.result())} other requests took a median of "
            f"{median(waits.result()):.2f} s and at most {max(waits.result()):.2f} s",
            flush=True,
        )
    return growth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", type=Path, help="Kept for the next run; built if it is absent.")
    parser.add_argument("--formats", nargs="*", choices=SUFFIXES, default=SUFFIXES)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        store = (options.store or Path(folder, "pairs.gpkg")).resolve()
        if not store.exists():
            build_store(store)
        growths = [measure(store, suffix) for suffix in options.formats]
    if max(growths, default=0) >= MOST_GROWTH_MIB:
        raise SystemExit(f"A download took {MOST_GROWTH_MIB} MiB or more.")


if __name__ == "__main__":
    main()
