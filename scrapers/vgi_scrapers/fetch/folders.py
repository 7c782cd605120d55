"""A tree of files on an FTP server, on a web server with index pages, or on this machine."""

import ftplib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Protocol, TypeVar
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from vgi_scrapers.errors import NotFoundError, RefusedError, SourceError, UnusableError
from vgi_scrapers.fetch.http import Http
from vgi_scrapers.fetch.markup import soup
from vgi_scrapers.fetch.pacing import TransientError
from vgi_scrapers.fetch.payload import read_within

_BLOCK_BYTES = 2**16

# For each name, a size and time that change when the file does; None if the listing has none.
Listing = dict[str, str | None]
# Headers for a conditional request, for servers whose listings have no sizes.
Conditions = Mapping[str, str] | None
T = TypeVar("T")


class Tree(Protocol):
    def list(self, folder: str) -> Listing: ...

    def read(self, path: str, conditions: Conditions) -> tuple[bytes | None, Conditions]:
        """The file, or None if it is unchanged since `conditions`; and the new conditions."""

    def close(self) -> None: ...


def open_tree(client: Http) -> closing[Tree]:
    """The tree at the client's base_url. FTP and local trees use only its pace and limits.

    Paths are relative to base_url, and start with a slash unless empty.
    """
    scheme = urlsplit(client.settings.base_url).scheme
    kinds: dict[str, Callable[[Http], Tree]] = {"ftp": _Ftp, "http": _Web, "https": _Web}
    return closing(kinds.get(scheme, _Local)(client))


class _Local:
    def __init__(self, client: Http) -> None:
        address = client.settings.base_url
        self._root = (
            url2pathname(urlsplit(address).path) if address.startswith("file:") else address
        )
        self._client = client

    def list(self, folder: str) -> Listing:
        with self._errors_named(folder):
            stats = {path.name: path.stat() for path in Path(self._root + folder).iterdir()}
        return {name: f"{stat.st_size} {stat.st_mtime_ns}" for name, stat in stats.items()}

    def read(self, path: str, conditions: Conditions) -> tuple[bytes | None, Conditions]:
        self._client.pacer.wait()
        with self._errors_named(path), Path(self._root + path).open("rb") as file:
            blocks = iter(partial(file.read, _BLOCK_BYTES), b"")
            return read_within(blocks, self._client.limits, path), None

    def close(self) -> None:
        """Nothing stays open between calls."""

    @contextmanager
    def _errors_named(self, path: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise UnusableError(
                f"{path or 'the folder in base_url'} cannot be read ({error.strerror})"
            ) from None


class _Web:
    def __init__(self, client: Http) -> None:
        self._client = client

    def list(self, folder: str) -> Listing:
        links = soup(self._client.get(self._client.url(f"{folder}/")).content).select("a[href]")
        return {PurePosixPath(unquote(urlsplit(str(a["href"])).path)).name: None for a in links}

    def read(self, path: str, conditions: Conditions) -> tuple[bytes | None, Conditions]:
        reply = self._client.get(self._client.url(path), conditions)
        return (None, conditions) if reply.is_unchanged else (reply.content, reply.conditions)

    def close(self) -> None:
        """The HTTP client is closed by its owner."""


class _Ftp:
    def __init__(self, client: Http) -> None:
        self._client, self._url = client, urlsplit(client.settings.base_url)
        self._session: ftplib.FTP | None = None

    def list(self, folder: str) -> Listing:
        return self._request(folder, _ftp_listing)

    def read(self, path: str, conditions: Conditions) -> tuple[bytes | None, Conditions]:
        def retrieve(session: ftplib.FTP, remote: str) -> bytes:
            session.voidcmd("TYPE I")
            with session.transfercmd(f"RETR {remote}") as data:
                blocks = iter(partial(data.recv, _BLOCK_BYTES), b"")
                content = read_within(blocks, self._client.limits, path)
            session.voidresp()
            return content

        return self._request(path, retrieve), None

    def close(self) -> None:
        if self._session is not None:
            self._session.close()
            self._session = None

    def _request(self, path: str, action: Callable[[ftplib.FTP, str], T]) -> T:
        url, remote = self._url, unquote(self._url.path).rstrip("/") + path or "/"

        def once() -> T:
            with self._client.pacer.turn(f"{url.hostname}:{url.port}"), self._errors_named(remote):
                if self._session is None:
                    timeout = self._client.limits.reply_seconds
                    self._session = ftplib.FTP(timeout=timeout, encoding="latin-1")
                    self._session.connect(url.hostname or "", url.port or 21)
                    self._session.login(unquote(url.username or ""), unquote(url.password or ""))
                return action(self._session, remote)

        return self._client.pacer.retrying(once)

    @contextmanager
    def _errors_named(self, remote: str) -> Iterator[None]:
        where = f"{self._url.hostname}{remote}"
        try:
            yield
        except (ftplib.Error, OSError, EOFError, SourceError) as error:
            self.close()  # after a broken transfer, the session's state is unknown
            if isinstance(error, SourceError):
                raise
            if str(error).startswith("530"):
                raise RefusedError(f"access refused; {where} answered {error}") from None
            if isinstance(error, ftplib.error_perm):
                raise NotFoundError(f"{where} answered {error}") from None
            raise TransientError(
                f"the connection to {where} failed ({error or 'it was cut'})"
            ) from None


def _ftp_listing(session: ftplib.FTP, folder: str) -> Listing:
    try:
        return {name: f"{f.get('size')} {f.get('modify')}" for name, f in session.mlsd(folder)}
    except ftplib.error_perm as error:
        if not str(error).startswith("50"):
            raise
    # Older servers have only `ls -l`, whose fifth column is the size.
    lines: list[str] = []
    session.dir(folder, lines.append)
    return {cells[-1]: cells[4] for cells in map(str.split, lines) if len(cells) >= 9}
