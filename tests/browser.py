"""Headless Chromium, on pages that may neither log an error nor reach another address."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support import program

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    # No name resolves, so that a stray request is reported without leaving the machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
DESKTOP = {"viewport": {"width": 1360, "height": 860}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, own, expected=(), **options):
    """`own` are the addresses that it may load, and `expected` the errors that it may log."""
    faults = []

    def on_request(request):
        if not request.url.startswith((*own, "data:", "blob:")):
            faults.append(f"Outside request: {request.url}")

    def on_console(message):
        if message.type == "error" and not any(text in message.text for text in expected):
            faults.append(message.text)

    with browser.new_context(**{"locale": "en-GB", **DESKTOP, **options}) as context:
        page = context.new_page()
        context.on("request", on_request)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        try:
            yield page
        finally:
            assert not faults, faults


def settle(page):
    """Wait until the page has loaded and drawn all that it was asked for."""
    page.locator("body[aria-busy=false]").wait_for()
