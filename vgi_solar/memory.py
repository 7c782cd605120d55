"""Memory settings for a process of our own. A library must not impose them on its user's."""

import atexit
import gc
from functools import cache


@cache
def tune_memory() -> None:
    """Spend less time on collecting garbage, and on asking the system for pages."""
    # By default the collector runs after every 700 new objects, and keeps revisiting the hundreds
    # of thousands that importing pandas and SQLAlchemy makes.
    gc.set_threshold(50_000)
    # Nor need it take them apart one by one as the process ends.
    atexit.register(gc.freeze)
    # Once it has freed a block this large, glibc reuses its heap for smaller ones. Otherwise it
    # returns the pages of each station's arrays to the system, and asks for them again.
    bytes(30 * 2**20)
