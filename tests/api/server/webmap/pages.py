"""Serve the map, and drive it."""

import threading
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import uvicorn
from playwright.sync_api import expect

from tests.browser import settle
from vgi_api.server.app import create_app
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store

expect.set_options(timeout=20_000)


@contextmanager
def in_thread(db, settings_at=lambda address: Settings()):
    """A server with settings of its own, and without the seconds that a process takes to start."""
    config = uvicorn.Config(None, port=0, log_config=None, lifespan="off")
    with open_store(db, "read") as store, config.bind_socket() as listener:
        listener.listen()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        config.app = create_app(store, settings_at(address))
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()


def go(page, url):
    page.goto(url)
    settle(page)


def choose(page, **choices):
    for name, value in choices.items():
        page.select_option(f"[name={name}]", value)
    settle(page)


def listed(page):
    rows = page.locator("#table tbody tr").all_inner_texts()
    return [[cell.strip() for cell in row.split("\t")] for row in rows]


def query_of(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def in_module(page, name, expression):
    return page.evaluate(f"import('./static/map/{name}.js').then(async (m) => {expression})")


def is_in_view(page, lat, lon):
    return in_module(page, "basemap", f"m.map.getBounds().contains([{lat}, m.nearData({lon})])")
