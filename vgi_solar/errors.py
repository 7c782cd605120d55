"""Failures that the user can put right. Each message names the cause and the remedy."""


class VgiSolarError(Exception):
    """The base of every error that vgi-solar raises on purpose."""


class InputError(VgiSolarError, ValueError):
    """A file, frame, option or query cannot be used as it is."""


class StoreError(VgiSolarError):
    """The store cannot be opened, read or written."""


class UnreadableRowsWarning(UserWarning):
    """Some rows of a file could not be read; the others were."""
