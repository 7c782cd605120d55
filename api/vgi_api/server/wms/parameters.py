"""Read a WMS request's parameters, whose names may be in any case."""

import re
from collections.abc import Collection, Iterable

from vgi_solar.errors import InputError

VERSION = "1.3.0"
# Other unknown parameters must be ignored, but a map that ignored these would mislead.
_REFUSED = ("FILTER", "CQL_FILTER", "SLD", "SLD_BODY")


class WmsError(InputError):
    """`code` is one of table E.1 of the standard, or else of OWS Common."""

    def __init__(self, message: str, locator: str, code: str = "InvalidParameterValue") -> None:
        super().__init__(message)
        self.locator, self.code = locator, code


class Parameters(dict[str, str]):
    """By upper-case name. An empty value counts as none."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        for name, value in ((name.upper(), value) for name, value in pairs if value):
            if name in _REFUSED:
                raise WmsError(f"{name} is not supported; use the layer's dimensions.", name)
            # The last one wins: clients append theirs to a pasted GetCapabilities address.
            self[name] = value

    def required(self, name: str) -> str:
        if name not in self:
            raise WmsError(f"{name} is missing; add it.", name, "MissingParameterValue")
        return self[name]

    def choice(
        self,
        name: str,
        choices: Collection[str],
        default: str | None = None,
        code: str = "InvalidParameterValue",
    ) -> str:
        """One of `choices`, given in any case."""
        text = self.required(name) if default is None else self.get(name, default)
        # An unescaped + arrives as a space.
        for choice in choices:
            if text.lower() in (choice.lower(), choice.lower().replace("+", " ")):
                return choice
        raise WmsError(f"{name} must be one of {', '.join(choices)}.", name, code)

    def whole(
        self,
        name: str,
        allowed: range,
        default: int | None = None,
        code: str = "InvalidParameterValue",
    ) -> int:
        text = self.required(name) if default is None else self.get(name, str(default))
        if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) not in allowed:
            limits = f"from {allowed[0]} to {allowed[-1]}"
            raise WmsError(f"{name} must be a whole number {limits}.", name, code)
        return int(text)
