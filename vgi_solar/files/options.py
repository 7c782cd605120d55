"""What the user says about a file, where the file does not say it itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vgi_solar.errors import InputError
from vgi_solar.settings import Limits

_CHOICES = {
    "stamp": ("start", "end", "middle", "instant"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    stamp: str | None = None
    tz: str | None = None
    unit: str | None = None
    step: str | None = None
    column: str | None = None
    dni_column: str | None = None
    dhi_column: str | None = None
    time_column: str | None = None
    time_format: str | None = None
    # Each is `COLUMN=VALUE`.
    where: Sequence[str] | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    year: int | None = None
    # The station's latitude and longitude, for a file in solar time that does not state them.
    site: tuple[float, float] | None = None
    # For a satellite file: the station's --stamp and --tz, used where nothing else says.
    station_stamp: str | None = None
    station_tz: str | None = None
    # For a file that holds the station's readings too: their heading.
    station_column: str | None = None
    limits: Limits = field(default_factory=Limits)

    def column_of(self, component: str) -> str | None:
        return {"ghi": self.column, "dni": self.dni_column, "dhi": self.dhi_column}[component]

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """The column and the value of each --where."""
        pairs = (text.partition("=") for text in self.where or ())
        return [(column.strip(), value.strip()) for column, _, value in pairs]

    def __post_init__(self) -> None:
        for text in self.where or ():
            if not text.partition("=")[0].strip() or "=" not in text:
                raise InputError(f"--where '{text}' needs a column and a value, like sensor=roof.")
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} cannot be '{value}'; use {' or '.join(choices)}.")
