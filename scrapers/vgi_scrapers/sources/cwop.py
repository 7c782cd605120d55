"""The Citizen Weather Observer Program: a live stream of APRS weather reports."""

import datetime as dt
import re
import socket
import time
from collections.abc import Iterator
from importlib.metadata import version
from urllib.parse import urlsplit

from pydantic import Field, PositiveFloat

from vgi_scrapers.errors import SourceError
from vgi_scrapers.fetch.http import PRODUCT, Reply
from vgi_scrapers.fetch.pacing import TransientError
from vgi_scrapers.records import Parsed, Reading, station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import Code, SelectionSettings
from vgi_solar import clock

_PACKET = re.compile(r"(?P<code>[A-Za-z0-9-]+)>[^:]+:(?P<body>.*)")
_WEATHER = re.compile(
    r"(?:[@/](?P<stamp>\d{6})(?P<kind>[zh])|[!=])"
    r"(?P<lat>\d\d)(?P<lat_minutes>[0-5]\d\.\d\d)(?P<north>[NS])."
    r"(?P<lon>\d{3})(?P<lon_minutes>[0-5]\d\.\d\d)(?P<east>[EW])_[\d. ]{3}/[\d. ]{3}"
    # The fields come in any order. What follows them is the software's name, which may hold an L.
    r"(?:[gtrpPhbs#F][-\d. ]+)*(?P<light>[Ll])(?P<digits>\d{3,4})(?!\d)"
)
# A stamp has no month, so it is trusted only this close to when it arrived.
_OLDEST_S = clock.DAY
_SAVE_EVERY_S = 20
_LONGEST_LINE = 2048
# A connection that lasted this long was healthy, even if no report with radiation came.
_HEALTHY_AFTER_S = 60
# Do not reconnect with less time left than this, which is too short for the server's greeting.
_SHORTEST_LISTEN_S = 2


class Settings(SelectionSettings):
    base_url: str = Field(default="tcp://cwop.aprs.net:14580", pattern=r"^tcp://[^\s/]+:\d{1,5}/?$")
    # By default nearly the whole period, so that one run follows another.
    listen_seconds: PositiveFloat | None = None
    # N0CALL is APRS's name for a client that only listens.
    callsign: Code = "N0CALL"


def parse(content: bytes, received: int) -> Parsed:
    """The reports that have radiation. `received` supplies the date, which they lack."""
    parsed = Parsed()
    lines = [
        line for line in content.decode("latin-1").split("\n") if line.strip()[:1] not in ("", "#")
    ]
    packets = [packet for line in lines if (packet := _PACKET.match(line))]
    if len(packets) < len(lines) / 2:
        raise ValueError("its lines are not APRS packets")
    for packet in packets:
        report = _WEATHER.match(packet["body"])
        if report is None:
            continue
        try:
            lat = f"{report['lat']} {report['lat_minutes']} {report['north']}"
            lon = f"{report['lon']} {report['lon_minutes']} {report['east']}"
            described = station(packet["code"], None, lat, lon)
            moment = _moment(report["stamp"], report["kind"], received)
        except ValueError as fault:
            parsed.faults.append(f"{packet['code']}: {fault}")
            continue
        # A small l adds 1000, unless the station has written all four digits itself.
        ghi = int(report["digits"]) + (
            1000 if report["light"] == "l" and len(report["digits"]) == 3 else 0
        )
        parsed.stations.append(described._replace(has_radiation=True))
        parsed.readings.append(Reading(described.code, moment, moment, float(ghi)))
    return parsed


def _moment(stamp: str | None, kind: str | None, received: int) -> int:
    """The time nearest to `received` that fits DDHHMM (kind z) or HHMMSS (kind h), in UTC."""
    if stamp is None:
        return received // clock.MINUTE * clock.MINUTE
    parts = [int(stamp[at : at + 2]) for at in (0, 2, 4)]
    days = [dt.datetime.fromtimestamp(received + n * clock.DAY, dt.UTC) for n in (-1, 0, 1)]
    if kind == "z":
        days, parts = [day for day in days if day.day == parts[0]], [*parts[1:], 0]
    fits = [
        int(day.replace(hour=parts[0], minute=parts[1], second=parts[2]).timestamp())
        for day in days
    ]
    nearest = min(fits, key=lambda fit: abs(fit - received), default=0)
    if abs(nearest - received) > _OLDEST_S:
        raise ValueError("its stamp is more than a day from now")
    return nearest


def collect(run: Run[Settings]) -> None:
    settings = run.settings
    period = settings.every_minutes * clock.MINUTE
    deadline = time.monotonic() + (settings.listen_seconds or max(period - 5, 0.9 * period))
    # Each connection saves as it goes, so a cut loses only the time until the next.
    retries = 0
    while True:
        began, rows_before, fault = time.monotonic(), run.new_rows, None
        try:
            _listen(run, deadline)
        except TransientError as error:
            fault = error
        # Only short connections that brought no data count as retries.
        if run.new_rows > rows_before or time.monotonic() - began > _HEALTHY_AFTER_S:
            retries = 0
        wait = settings.retry_wait_s * 2**retries
        is_time_up = time.monotonic() + wait + _SHORTEST_LISTEN_S > deadline
        if is_time_up or retries >= settings.retries:
            if fault:
                raise fault
            run.notes += [] if is_time_up else ["the server keeps closing the stream"]
            return
        run.pacer.wait(wait)
        retries += 1


def _listen(run: Run[Settings], deadline: float) -> None:
    url = urlsplit(run.settings.base_url)
    lines: list[bytes] = []
    saved = time.monotonic()
    try:
        with run.pacer.turn(url.netloc):
            stream = socket.create_connection(
                (url.hostname, url.port or 0), run.common.limits.reply_seconds
            )
        with stream:
            stream.sendall(_login(run.settings))
            for arrived in _lines(run, stream, deadline):
                lines += arrived
                if lines and (run.is_probe or time.monotonic() - saved > _SAVE_EVERY_S):
                    batch, lines, saved = lines, [], time.monotonic()
                    _save(run, batch)
    except OSError as error:
        raise TransientError(f"the connection to {url.netloc} failed ({error})") from None
    finally:
        if lines:
            _save(run, lines)


def _lines(run: Run[Settings], stream: socket.socket, deadline: float) -> Iterator[list[bytes]]:
    """Yield complete lines, about once a second. A line cut off by a disconnection is dropped."""
    stream.settimeout(1)
    rest, has_sent_line = b"", False
    while time.monotonic() < deadline:
        run.pacer.wait()
        try:
            block = stream.recv(2**16)
        except TimeoutError:
            yield []
            continue
        if not block:
            break
        *whole, rest = (rest + block).split(b"\n")
        has_sent_line = has_sent_line or bool(whole)
        yield whole
        if len(rest) > _LONGEST_LINE:
            raise SourceError("the stream has a line far too long for APRS")
    if not has_sent_line:
        raise TransientError("the server sent no line, not even its greeting")


def _login(settings: Settings) -> bytes:
    filters = [f"b/{'/'.join(settings.stations)}"] if settings.stations else []
    if settings.bbox:
        west, south, east, north = settings.bbox
        filters.append(f"a/{north:g}/{west:g}/{south:g}/{east:g}")
    # The passcode -1 may only receive.
    login = f"user {settings.callsign} pass -1 vers {PRODUCT} {version(PRODUCT)}"
    return f"{login} filter {' '.join(filters) or 't/w'}\r\n".encode()


def _save(run: Run[Settings], lines: list[bytes]) -> None:
    # Some ports of a server send everything, whatever the filter; saving applies it again.
    run.save(run.parse(Reply("the stream", b"\n".join(lines)), parse, clock.now()))


SOURCE = Source.of("cwop", Settings, parse, collect)
