"""Time Meteoclimatic cycles against a mock site on loopback, at the default settings.

The site has 1,500 simulated stations, 300 of them with radiation, and answers in 300 ms. Cycles
are run back to back until every station has been probed, and then once more. Takes 20 minutes.
"""

import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import numpy as np

from tests.scrapers import replies
from tests.scrapers.servers import web_server
from tests.support import cli, exported

STATIONS, WITH_RADIATION, REPLY_S, LIMIT_S = 1500, 300, 0.3, 15 * 60


def main() -> int:
    rng = np.random.default_rng(0)
    codes = [f"ESMAD28000000{n:05}A" for n in range(STATIONS)]
    places = {
        code: f"{rng.uniform(40.2, 40.6):.2f} {rng.uniform(-3.9, -3.4):.2f}" for code in codes
    }
    sensors = set(codes[:: STATIONS // WITH_RADIATION])
    feed = replies.feed(places)

    def answer(asked):
        time.sleep(REPLY_S)
        code = asked.path.rpartition("/")[2]
        if code in places:
            return replies.profile(code, int(time.time()), "500 W/m2" if code in sensors else None)
        return feed if code == "ES" else ""

    with web_server() as site, tempfile.TemporaryDirectory() as folder, chdir(folder):
        site.routes["/*"] = answer
        settings = f'[sources.meteoclimatic]\nbase_url = "{site.url}"\nareas = ["ES"]\n'
        Path("vgi-solar.toml").write_text(settings)
        print("cycle  pages  seconds  sensors known  not yet probed")
        durations, unprobed = [], [STATIONS]
        while len(unprobed) < 2 or unprobed[-2]:
            site.asked.clear()
            started = time.monotonic()
            cli("harvest", "--once")
            durations.append(time.monotonic() - started)
            known = exported("stations")["has_radiation"]
            unprobed.append(known.isna().sum())
            figures = (
                len(durations),
                len(site.paths("/perfil/")),
                durations[-1],
                known.sum(),
                unprobed[-1],
            )
            print("{:5} {:6} {:8.0f} {:14} {:15}".format(*figures), flush=True)
    return int(max(durations) > LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())
