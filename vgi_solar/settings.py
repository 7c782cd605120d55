"""The optional settings file, `vgi-solar.toml`."""

import tomllib
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, ValidationError

from vgi_solar.errors import InputError

SETTINGS_FILE = Path("vgi-solar.toml")


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @classmethod
    def checked(cls, values: dict[str, object], origin: str) -> Self:
        """Build from users' values, turning pydantic's report into one sentence."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            if first["type"] == "extra_forbidden":
                raise InputError(
                    f"{origin}: '{key}' is no setting; correct or remove it."
                ) from None
            raise InputError(f"{origin}: correct '{key}' ({first['msg'].lower()}).") from None


class Method(_Section):
    """The adjustable parts of the validation. Band widths are those of the 2011 study."""

    min_reliability: float = Field(default=1.0, ge=0, le=1)
    longitude_band_deg: float = Field(default=5.0, gt=0, le=180)
    resolution_band_km: float = Field(default=0.5, gt=0, le=100)
    # Beyond about 25 km, an hourly satellite estimate beats the nearest station.
    coverage_radius_km: float = Field(default=25.0, gt=0, le=1000)
    countries: dict[str, str] = {}


class Limits(_Section):
    file_bytes: PositiveInt = 4 * 2**30
    line_bytes: PositiveInt = 2**20
    page_features: PositiveInt = 10_000


class Server(_Section):
    public_url: str | None = Field(default=None, pattern=r"^https?://[^\s?#]+$")


class Settings(_Section):
    validation: Method = Method()
    limits: Limits = Limits()
    server: Server = Server()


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
