"""Read a request's parameters and body, for every protocol."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from vgi_solar.errors import InputError
from vgi_solar.settings import Limits

INVALID = "InvalidParameterValue"
# Larger counts and offsets are reduced to this, which every database accepts.
LARGEST_COUNT = 10**15


class ParameterError(InputError):
    """A bad parameter. `locator` is its name, and `code` is an OWS or WMS exception code."""

    def __init__(self, message: str, locator: str, code: str = INVALID) -> None:
        super().__init__(message)
        self.locator, self.code = locator, code


@contextmanager
def located(locator: str, code: str = INVALID) -> Iterator[None]:
    """Turn any InputError raised in the block into a ParameterError about this parameter."""
    try:
        yield
    except ParameterError:
        raise
    except InputError as error:
        raise ParameterError(str(error), locator, code) from None


class Parameters(dict[str, str]):
    """A request's parameters by name. Names and values are case-sensitive, as in OGC API.

    Each reader raises a ParameterError if its parameter is malformed, or is absent and has no
    default.
    """

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]], last_wins: bool = False) -> Self:
        """From names and values. A name with two values is refused, unless `last_wins`."""
        parameters = cls()
        for name, value in pairs:
            key = cls.folded(name)
            if parameters.get(key, value) != value and not last_wins:
                raise ParameterError(f"The parameter {key} is given twice.", name)
            parameters[key] = value
        return parameters

    @staticmethod
    def folded(text: str) -> str:
        """The form in which names and choices are compared."""
        return text

    def text(self, name: str, default: str | None = None) -> str:
        """The value as it was sent."""
        key = self.folded(name)
        if (text := self.get(key, default)) is None:
            raise ParameterError(f"The parameter {key} is missing.", name, "MissingParameterValue")
        return text

    def choice(
        self, name: str, choices: Collection[str], default: str | None = None, code: str = INVALID
    ) -> str:
        """The one of `choices` that the value names."""
        text = self.folded(self.text(name, default))
        for choice in choices:
            # An unescaped + arrives as a space.
            if text in (self.folded(choice), self.folded(choice).replace("+", " ")):
                return choice
        message = f"{self.folded(name)} must be one of {', '.join(choices)}."
        raise ParameterError(message, name, code)

    def whole_number(
        self,
        name: str,
        default: int | None = None,
        allowed: range | None = None,
        code: str = INVALID,
    ) -> int:
        """A number within `allowed` or, without that, any number that is not negative."""
        text = self.text(name, None if default is None else str(default)).strip()
        if re.fullmatch("[0-9]{1,100}", text) and (allowed is None or int(text) in allowed):
            return min(int(text), LARGEST_COUNT)
        bounds = f" from {allowed[0]} to {allowed[-1]}" if allowed else ", and not negative"
        raise ParameterError(f"{self.folded(name)} must be a whole number{bounds}.", name, code)

    def page_size(self, name: str, most: int) -> int:
        """A number from 1 up, reduced to `most`, which is also the default."""
        if size := self.whole_number(name, most):
            return min(size, most)
        raise ParameterError(f"{self.folded(name)} must be at least 1.", name)


class OwsParameters(Parameters):
    """The same for WFS and WMS, where names and choices may be in any case. Keys are upper case."""

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]], last_wins: bool = False) -> Self:
        """An empty value counts as absent."""
        return super().of((pair for pair in pairs if pair[1]), last_wins)

    @staticmethod
    def folded(text: str) -> str:
        return text.upper()


def negotiated(asked: str | None, served: Sequence[str]) -> str:
    """The version of capabilities to send, by the rule of WMS and WFS 1.x.

    It is the highest of `served`, given in rising order, that is not above the one asked for;
    failing that the lowest; and the highest if none was asked for.
    """
    if asked is None:
        return served[-1]
    if not re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){0,2}", asked):
        raise ParameterError(f"VERSION must be a number such as {served[-1]}.", "version")

    def numbers(version: str) -> list[int]:
        return [*map(int, version.split(".")), 0, 0][:3]

    return next((one for one in reversed(served) if numbers(one) <= numbers(asked)), served[0])


def finite_numbers(texts: Iterable[str]) -> list[float]:
    """The numbers of a bounding box; an empty list if any is malformed or not finite."""
    try:
        numbers = [float(text) for text in texts]
    except ValueError:
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


async def read_body(request: Request, limits: Limits) -> bytes:
    """The body, or an HTTP 413 as soon as it exceeds `limits.request_bytes`."""
    refusal = HTTPException(
        413, f"The request is longer than {limits.request_bytes:,} bytes (limits.request_bytes)."
    )
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > limits.request_bytes:
        raise refusal
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > limits.request_bytes:
                raise refusal
    except ClientDisconnect:
        raise HTTPException(400, "The request's body was cut short.") from None
    return bytes(body)
