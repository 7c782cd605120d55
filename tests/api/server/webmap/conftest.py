import pytest

from tests.browser import chromium


# Not for the session: Playwright's event loop would outlive these tests, and trouble others.
@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched
