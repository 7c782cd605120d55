"""healthcheck.py URL [--harvester]: exit with 1 unless the server's /health answers.

With --harvester, no source may be overdue either. A source that fails is not the harvester's
fault, and restarting it would not help; one that is not even tried is.
"""

import json
import sys
import urllib.request


def fault(url: str, is_harvester: bool) -> str | None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(url, timeout=10) as reply:
            sources = json.load(reply)["sources"]
    except OSError as error:
        return f"{url}: {error}"
    overdue = [name for name, source in sources.items() if source["overdue"]]
    return f"Overdue: {', '.join(overdue)}" if is_harvester and overdue else None


if __name__ == "__main__":
    sys.exit(fault(sys.argv[1], "--harvester" in sys.argv))
