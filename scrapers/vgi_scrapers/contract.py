"""What every source declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from vgi_solar.settings import Section

if TYPE_CHECKING:
    from vgi_scrapers.run.context import Run

HttpUrl = Annotated[str, Field(pattern=r"^https?://[^\s/#]+[^\s#]*$")]
# Always text, since ids have leading zeros; and safe to put in a path or a query.
Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")]
Codes = Annotated[list[Code], Field(min_length=1)]


class SourceSettings(Section):
    """The table `[sources.NAME]`. Each source gives its own defaults, and adds what it needs."""

    base_url: str
    every_minutes: PositiveFloat
    # With no newer reading than this, the source is unhealthy though it answers; 0 is never.
    # A day, so that a station that sends nothing at night is not.
    stale_after_hours: NonNegativeFloat = 24
    # From the start of one request to the start of the next, on one host.
    request_gap_s: NonNegativeFloat = 1.0
    retries: int = Field(default=2, ge=0, le=10)
    # Before the first retry; it doubles each time.
    retry_wait_s: NonNegativeFloat = 2.0
    # Besides that of base_url, where links and redirects may lead: "host" or "host:port".
    hosts: list[str] = []


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str
    settings: type[SourceSettings]
    # The network that its readings belong to, or the product that its estimates do.
    network: str | None = None
    product: str | None = None
    licence: str
    licence_url: str
    attribution: str
    # Whether the licence limits publishing its values.
    is_restricted: bool = False
    # What `parse` was checked against. None has been run against the live service.
    evidence: Literal["recorded reply", "re-saved reply", "description"]
    # Takes the bytes of the reply that holds the irradiance, and fetches nothing.
    parse: Callable[..., Any]
    # One run: fetches, parses and saves, through the `Run` that it is given.
    collect: Callable[["Run[Any]"], None]

    @property
    def cadence_minutes(self) -> float:
        return self.settings.model_fields["every_minutes"].default
