"""The settings that every source has, and the types that their own settings are made of."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from vgi_solar.settings import Section

HttpUrl = Annotated[str, Field(pattern=r"^https?://[^\s/#]+[^\s#]*$")]
# Always text, since ids have leading zeros; and safe to put in a path or a query.
Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")]
Codes = Annotated[list[Code], Field(min_length=1)]

# How far back a first run goes. Of 48 sound records, a week left 19 not assessed and 30 days gave
# 46 an A; the rest allows for a dull month and for the satellites' delay.
HISTORY_DAYS = 45


class Box(NamedTuple):
    """Degrees north and east."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lat: float, lon: float) -> bool:
        return self.south <= lat <= self.north and self.west <= lon <= self.east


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


class SelectionSettings(SourceSettings):
    """For a source that takes the stations in `bbox` and those listed; with neither, all."""

    bbox: Box | None = None
    stations: list[Code] = []

    @model_validator(mode="after")
    def _has_a_real_box(self) -> Self:
        if self.bbox:
            west, south, east, north = self.bbox
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise ValueError(
                    "give bbox in degrees as [west, south, east, north], "
                    "with west below east and south below north"
                )
        return self

    @property
    def is_limited(self) -> bool:
        return bool(self.bbox or self.stations)

    @property
    def selection(self) -> str:
        """Text that changes with the selection, for the key of a query's progress."""
        box = f" in {','.join(map(str, self.bbox))}" if self.bbox else ""
        return ",".join(sorted(self.stations)) + box

    def codes_among(self, places: Mapping[str, Any]) -> list[str]:
        """The codes to harvest, given each station's `lat` and `lon`. Listed ones always count."""
        if not self.is_limited:
            return list(places)
        box = self.bbox
        inside = [code for code, at in places.items() if box and box.holds(at.lat, at.lon)]
        return list(dict.fromkeys([*self.stations, *inside]))
