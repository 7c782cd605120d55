"""The one HTTP layer. Messages name a URL without its query, which may hold a key."""

import datetime as dt
import email.utils
import re
import ssl
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version

import httpx

from vgi_scrapers.errors import (
    BadRequestError,
    NotFoundError,
    RefusedError,
    SourceError,
    ThrottledError,
)
from vgi_scrapers.fetch.evidence import redacted, secrets_of
from vgi_scrapers.fetch.pacing import Pacer, TransientError
from vgi_scrapers.fetch.payload import read_within
from vgi_scrapers.settings import SourceSettings
from vgi_solar import clock
from vgi_solar.settings import Limits

PRODUCT = "vgi-solar"
_MOST_REDIRECTS = 5
_EXCERPT_FROM = 2**16
# The longest Retry-After that is obeyed, so that one bad header cannot stop a source for good.
_LONGEST_BLOCK_S = 7 * clock.DAY
_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


@dataclass(frozen=True)
class Reply:
    # The address without its query or password, safe to show.
    where: str
    content: bytes
    status: int = 200
    # The headers that make the next request for it conditional.
    conditions: Mapping[str, str] | None = None
    secrets: Sequence[str] = field(default=(), repr=False)

    @property
    def is_unchanged(self) -> bool:
        return self.status == 304

    @property
    def excerpt(self) -> str:
        """The start of the reply's text, which is where a service explains a refusal."""
        # Redact before cutting the text, or half of a key could remain.
        words = re.sub(
            r"<[^<>]*>",
            " ",
            redacted(self.content[:_EXCERPT_FROM].decode(errors="replace"), self.secrets),
        )
        return " ".join(words.split())[:300]


def user_agent(contact: str | None) -> str:
    return (
        f"{PRODUCT}/{version(PRODUCT)} (irradiance validation{f'; {contact}' if contact else ''})"
    )


class Http:
    """One source's HTTP client, which keeps to the source's hosts, pace and limits."""

    def __init__(
        self, settings: SourceSettings, limits: Limits, pacer: Pacer, contact: str | None
    ) -> None:
        self.settings, self.limits, self.pacer = settings, limits, pacer
        # Meteoclimatic answers 406 to an Accept that lists only XML.
        headers = {"User-Agent": user_agent(contact), "Accept": "*/*", "Accept-Encoding": "gzip"}
        self._client = httpx.Client(
            headers=headers, timeout=limits.reply_seconds, verify=_ssl_context()
        )

    def close(self) -> None:
        self._client.close()

    def url(self, path: str, query: Mapping[str, object] | None = None) -> httpx.URL:
        """A path under base_url, or a whole address as found in a reply."""
        try:
            base = httpx.URL(self.settings.base_url)
            if path.startswith("/"):
                tail, _, own_query = path.partition("?")
                url = base.copy_with(path=base.path.rstrip("/") + tail)
                url = url.copy_with(query=own_query.encode()) if own_query else url
            else:
                url = base.join(path)
            return url.copy_merge_params({k: str(v) for k, v in query.items()}) if query else url
        except httpx.InvalidURL:
            raise SourceError("an address is malformed; check base_url") from None

    def get(self, url: httpx.URL, headers: Mapping[str, str] | None = None) -> Reply:
        """A reply with a status of success or 304; anything else is raised."""
        return self.pacer.retrying(lambda: self.get_once(url, headers))

    def get_once(self, url: httpx.URL, headers: Mapping[str, str] | None = None) -> Reply:
        """The same with no retries. Redirects are followed within the source's hosts."""
        for _ in range(_MOST_REDIRECTS + 1):
            where = f"{url.netloc.decode()}{url.path}"
            if not self._is_own(url):
                raise SourceError(
                    f"a link or redirect leads to {url.scheme}://{url.netloc.decode()}, "
                    "which is not among this source's hosts, and was not followed"
                )
            try:
                with (
                    self.pacer.turn(url.netloc.decode()),
                    self._client.stream("GET", url, headers=headers) as response,
                ):
                    if response.next_request is None:
                        return self._checked(response, where)
                    url = response.next_request.url
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                raise _transport_error(error, where) from None
        raise SourceError(f"{where} redirects more than {_MOST_REDIRECTS} times")

    def _is_own(self, url: httpx.URL) -> bool:
        base = httpx.URL(self.settings.base_url)
        is_as_safe = url.scheme in ("https", base.scheme)
        return is_as_safe and url.netloc.decode() in (base.netloc.decode(), *self.settings.hosts)

    def _checked(self, response: httpx.Response, where: str) -> Reply:
        status, headers = response.status_code, response.headers
        is_gzip = headers.get("content-encoding", "").lower() == "gzip"
        content = read_within(response.iter_raw(), self.limits, f"the reply of {where}", is_gzip)
        conditions = {
            ask: headers[name]
            for name, ask in _VALIDATORS.items()
            if headers.get(name, "é").isascii()
        }
        reply = Reply(where, content, status, conditions or None, secrets_of(self.settings))
        if response.is_success or reply.is_unchanged:
            return reply

        message = f"{where} answered {status}" + (f": {reply.excerpt}" if reply.excerpt else "")
        wait = _retry_after(headers.get("retry-after"))
        if status == 429 and wait is None:
            wait = _retry_after(headers.get("ratelimit-reset"))
        if status == 429 or (status == 503 and wait is not None):
            raise ThrottledError(f"rate limit or quota reached; {message}", wait)
        if status in (401, 403):
            raise RefusedError(f"access refused; {message}")
        if status == 400:
            raise BadRequestError(message)
        if status in (404, 410):
            raise NotFoundError(f"not found; {message}", content)
        raise TransientError(message) if status >= 500 or status == 408 else SourceError(message)


@cache
def _ssl_context() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _transport_error(error: BaseException, where: str) -> SourceError:
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLEOFError):
            return SourceError(
                f"the TLS handshake with {where} failed ({cause.reason}); no key is at fault"
            )
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, httpx.TimeoutException):
        return TransientError(f"{where} did not answer in time (limits.reply_seconds)")
    # The library's text for a bad header would quote it, key and all.
    detail = type(error).__name__ if isinstance(error, httpx.LocalProtocolError) else error
    return TransientError(f"the connection to {where} failed ({detail})")


def _retry_after(header: str | None) -> float | None:
    if header is None:
        return None
    try:
        if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
            seconds = float(header)
        else:
            until = email.utils.parsedate_to_datetime(header)
            seconds = until.replace(tzinfo=until.tzinfo or dt.UTC).timestamp() - clock.now()
    except ValueError:
        return None
    return min(max(seconds, 0), _LONGEST_BLOCK_S)
