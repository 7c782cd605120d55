"""Write an output file so that a failure leaves any earlier version of it intact."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vgi_solar.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which replaces `path` if the block ends without an error.

    A pipe or a device is written to directly. If the block writes nothing, this only checks that
    the folder can be written. Raises InputError in place of any OSError.
    """
    try:
        if path.exists() and not path.is_file():
            yield path
            return
        with tempfile.TemporaryDirectory(prefix=".output-", dir=path.resolve().parent) as folder:
            temporary = Path(folder, "incomplete")
            yield temporary
            if temporary.exists():
                temporary.replace(path.resolve())
    except FileNotFoundError:
        raise InputError(
            f"{path} cannot be written, as there is no folder {path.parent}; create it first."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}); choose another place."
        ) from None
