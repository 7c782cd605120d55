"""The settings that every source has, and the types that their own settings are made of."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from vgi_solar.settings import Section

HttpUrl = Annotated[str, Field(pattern=r"^https?://[^\s/#]+[^\s#]*$")]
# Always text, since ids have leading zeros; and safe to put in a path or a query.
Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")]
Codes = Annotated[list[Code], Field(min_length=1)]


class SourceSettings(Section):
    """The table `[sources.NAME]`. Each source subclasses it to add its own settings."""

    base_url: str
    # This and the next take their defaults from the catalogue.
    every_minutes: PositiveFloat
    # The source counts as stale if its newest reading is older than this; 0 means never.
    stale_after_hours: NonNegativeFloat = 24
    # From the start of one request to the start of the next, on one host.
    request_gap_s: NonNegativeFloat = 1.0
    retries: int = Field(default=2, ge=0, le=10)
    # Before the first retry; it doubles each time.
    retry_wait_s: NonNegativeFloat = 2.0
    # Other hosts that links and redirects may lead to: "host" or "host:port".
    hosts: list[str] = []
