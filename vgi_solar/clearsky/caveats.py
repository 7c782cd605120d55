"""Count what a run assumed and where it left a model's range, and say so."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from vgi_solar.clock import Mask
from vgi_solar.sky.climatology import STAND_INS
from vgi_solar.sky.models import MODELS
from vgi_solar.sky.samples import Sky


class Caveats:
    def __init__(self) -> None:
        self._assumed: Counter[str] = Counter()
        self._outside: Counter[tuple[str, str]] = Counter()

    def add_sky(self, sky: Sky) -> None:
        self._assumed.update(sky.assumed())

    def add_flags(self, model: str, flags: Mapping[str, Mask]) -> None:
        self._outside.update({(model, name): int(rows.sum()) for name, rows in flags.items()})

    def notes(self) -> list[str]:
        typical = defaultdict(list)
        for name, stand_in in STAND_INS.items():
            if count := self._assumed[name]:
                typical[count].append(f"{name} ({stand_in})")
        notes = [
            f"Assumed typical values {self._when(count)} for {', '.join(names)}."
            for count, names in typical.items()
        ]
        if count := self._assumed["stale"]:
            notes.append(f"The aerosol is from more than a day away {self._when(count)}.")
        return notes + self._warnings()

    def _warnings(self) -> list[str]:
        alike = defaultdict(list)
        for (model, name), count in (+self._outside).items():
            valid, held = MODELS[model].valid[name], MODELS[model].held.get(name)
            alike[name, valid, valid == held, count].append(model)
        return [
            f"Warning: {name} is outside the range of {', '.join(models)} ({low:g} to {high:g}) "
            f"{self._when(count)}{', and was held at its edge' if is_held else ''}."
            for (name, (low, high), is_held, count), models in alike.items()
        ]

    def _when(self, count: int) -> str:
        sunlit = self._assumed["sunlit"]
        return "throughout" if count == sunlit else f"at {count:,} of {sunlit:,} sunlit times"
