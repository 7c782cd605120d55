"""The optional settings file, `vgi-solar.toml`."""

import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)

from vgi_solar.errors import InputError

SETTINGS_FILE = Path("vgi-solar.toml")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @classmethod
    def checked(cls, values: dict[str, object], origin: str) -> Self:
        """Build from users' values, turning pydantic's report into one sentence."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            if not key:
                raise InputError(f"{origin}: {first['ctx']['error']}.") from None
            if first["type"] == "missing":
                raise InputError(f"{origin}: '{key}' is missing; add it.") from None
            if first["type"] == "string_type":
                raise InputError(f"{origin}: '{key}' must be text; put it in quotes.") from None
            if first["type"] == "extra_forbidden":
                raise InputError(
                    f"{origin}: '{key}' is no setting; correct or remove it."
                ) from None
            raise InputError(f"{origin}: correct '{key}' ({first['msg'].lower()}).") from None


class Method(Section):
    """The adjustable parts of the validation. Band widths are those of the 2011 study."""

    min_reliability: float = Field(default=1.0, ge=0, le=1)
    longitude_band_deg: float = Field(default=5.0, gt=0, le=180)
    resolution_band_km: float = Field(default=0.5, gt=0, le=100)
    # Beyond about 25 km, an hourly satellite estimate beats the nearest station.
    coverage_radius_km: float = Field(default=25.0, gt=0, le=1000)
    countries: dict[str, str] = {}
    # The networks that set the level of the network estimate.
    trusted: list[str] = []


class Limits(Section):
    file_bytes: PositiveInt = 4 * 2**30
    line_bytes: PositiveInt = 2**20
    # JSON is parsed whole, in about ten times its size.
    json_bytes: PositiveInt = 256 * 2**20
    json_levels: int = Field(default=32, gt=0, le=200)
    page_features: PositiveInt = 10_000
    series_rows: PositiveInt = 200_000
    image_pixels: int = Field(default=4096, gt=0, le=32_768)
    request_bytes: PositiveInt = 32 * 2**20
    processes: PositiveInt = 2
    process_rows: PositiveInt = 200_000
    process_days: PositiveInt = 1100
    surface_cells: PositiveInt = 2_000_000
    surface_values: PositiveInt = 1_000_000_000
    downloads: PositiveInt = 2
    download_stall_seconds: PositiveFloat = 60.0
    observations: PositiveInt = 10_000
    # QGIS spends about 200 bytes on each id of a list.
    filter_bytes: PositiveInt = 256 * 2**10
    # SQLite's parser and Python's stack have room for little more.
    filter_levels: int = Field(default=64, gt=0, le=80)
    reply_bytes: PositiveInt = 64 * 2**20
    reply_seconds: PositiveFloat = 60.0


class Server(Section):
    # What the services say of themselves and of their operator.
    title: str = Field(default="vgi-solar", min_length=1)
    abstract: str = "Ground irradiance compared with satellite estimates."
    organisation: str | None = None
    contact_name: str | None = None
    contact_email: str | None = Field(default=None, pattern=r"^[^\s@]+@[^\s@]+$")
    licence: str | None = None
    licence_url: str | None = Field(default=None, pattern=r"^https?://\S+$")
    # Listed for clients to choose from, though any code is served: WGS 84, ETRS89, Web Mercator,
    # the UTM zones of Spain and the Canaries, and Europe's equal-area projection.
    epsg_codes: list[PositiveInt] = [4326, 4258, 3857, 25830, 25829, 25831, 4083, 3035]
    public_url: str | None = Field(default=None, pattern=r"^https?://[^\s?#]+$")
    withhold: list[str] = []
    trusted_proxies: list[IPvAnyNetwork] = []
    cors_origins: list[str] = ["*"]
    # Leaflet's template for the map's background. The only address that a page may reach outside.
    tiles: str | None = Field(default=None, pattern=r"^https?://(\{s\}\.)?[\w.:-]+/\S*\{z\}\S*$")
    tiles_credit: str | None = None


class Harvest(Section):
    # In UTC. Europe's day is long over, and the satellite services have published theirs.
    validate_at: str = Field(default="03:00", pattern=r"^([01]\d|2[0-3]):[0-5]\d$")
    product: str | None = None
    # Added to the User-Agent, so that a site's keeper can reach the operator.
    contact: str | None = Field(default=None, pattern=r"^[ -~]+$")
    replies_folder: str = "vgi-solar-replies"


class Settings(Section):
    validation: Method = Method()
    limits: Limits = Limits()
    server: Server = Server()
    harvest: Harvest = Harvest()
    # Each source checks its own table. Kept out of the repr, since they hold keys.
    sources: dict[str, dict[str, Any]] = Field(default={}, repr=False)


def load_settings(path: Path = SETTINGS_FILE) -> Settings:
    """Read the settings file, or give the defaults where there is none."""
    try:
        content = path.read_bytes()
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        values = tomllib.loads(content.decode(encoding))
    except FileNotFoundError:
        return Settings()
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} cannot be read as TOML in UTF-8; correct it ({error}).") from None
    return Settings.checked(values, str(path))
