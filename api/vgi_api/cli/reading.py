"""Read series files for a command. A refusal ends with a command that would work."""

import re
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from vgi_solar.errors import InputError
from vgi_solar.files.advice import RefusedError, read_or_advise
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.series import SeriesFile

# Given what a file holds, what else the command will need: by option, a value and a description.
Needs = Callable[[Sequence[SeriesFile]], Mapping[str, tuple[str | None, str]]]

_PASSWORD = re.compile(r"(://[^:/@]*:)[^/]*@|(password=)[^&]*")


def read_files(
    files: Sequence[Path], options: ReadOptions, needs: Needs | None = None
) -> list[SeriesFile]:
    """Read files, folders and archives."""
    try:
        return read_or_advise(files, options)
    except RefusedError as error:
        advice = error.advice
        more = needs(advice.series) if needs and advice.series else {}
        added = advice.options | {name: value for name, (value, _) in more.items()}
        lacks = dict.fromkeys(lack for _, lack in more.values())
        raise InputError(advice.message(command_with(added), list(lacks))) from None


def command_with(options: Mapping[str, Any]) -> str:
    """The command that is running, with these options in place of its own. None drops one."""
    flags = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
    words, given = ["vgi-solar"], iter(sys.argv[1:])
    for word in given:
        if word in flags:
            next(given, None)
        elif word.partition("=")[0] not in flags:
            words.append(_PASSWORD.sub(lambda m: f"{m[1]}***@" if m[1] else f"{m[2]}***", word))
    for flag, value in flags.items():
        for one in value if isinstance(value, list) else [] if value is None else [value]:
            words += [flag, str(one)]
    return shlex.join(words)
