"""The ways in which a source can fail. None of them stops the other sources."""

import traceback

from vgi_solar.errors import VgiSolarError

# The outcomes of a run that count as failures.
FAILED = frozenset({"partial", "failed", "refused", "throttled"})


def as_bug(error: Exception) -> str:
    """One line about an unexpected exception, with none of this machine's paths."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"a bug in vgi-solar, in {frame.name}: {type(error).__name__}: {error}"


class SourceError(VgiSolarError):
    """The source gave no usable reply this time."""


class NotFoundError(SourceError):
    """The source does not know what was asked for. `content` is what it sent instead."""

    def __init__(self, message: str, content: bytes = b"") -> None:
        super().__init__(message)
        self.content = content


class BadRequestError(SourceError):
    """The source answered 400, which some use to say that they have no data."""


class UnusableError(SourceError):
    """One file or reply is damaged, unreadable or too large. The service itself is up."""


class LayoutError(SourceError):
    """The reply is not laid out as expected, so nothing may be concluded from it."""


class RefusedError(SourceError):
    """The source denies access: a bad key, or a ban."""


class AccountError(RefusedError):
    """The source does not accept the account, so no other request is worth making."""


class ThrottledError(SourceError):
    """A rate limit or a quota was reached. `seconds` is how long the source asks us to wait."""

    def __init__(self, message: str, seconds: float | None = None) -> None:
        super().__init__(message)
        self.seconds = seconds


class Stopping(BaseException):
    """The harvester was told to stop. Like KeyboardInterrupt, it passes through error handlers."""
