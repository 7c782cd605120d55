"""A source that can be run: its entry in the catalogue, joined to its code."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from pydantic import NonNegativeFloat, PositiveFloat, create_model

from vgi_scrapers.catalogue import CATALOGUE, SourceInfo
from vgi_scrapers.run.imagery import Imagery
from vgi_scrapers.settings import SourceSettings


@dataclass(frozen=True, kw_only=True)
class Source(SourceInfo):
    settings: type[SourceSettings]
    # Takes the bytes of the reply that holds the irradiance, and fetches nothing.
    parse: Callable[..., Any]
    # One run: fetches, parses and saves, through the `Run` that it is given. A satellite source
    # needs a `StoredRun`, whose readings say what to fetch.
    collect: Callable[[Any], None]
    # For a satellite source.
    imagery: Imagery | None = None

    @classmethod
    def of(
        cls,
        name: str,
        settings: type[SourceSettings],
        parse: Callable[..., Any],
        collect: Callable[[Any], None],
        imagery: Imagery | None = None,
    ) -> Self:
        """The catalogue's source of this name, whose cadence becomes its settings' default."""
        info = CATALOGUE[name]
        with_cadence = create_model(
            settings.__name__,
            __base__=settings,
            every_minutes=(PositiveFloat, info.every_minutes),
            stale_after_hours=(NonNegativeFloat, info.stale_after_hours),
        )
        return cls(
            **vars(info), settings=with_cadence, parse=parse, collect=collect, imagery=imagery
        )
