"""List the public surface, one fact to a line.

At a release, save the list beside this file, named after the commit:

    python -m tests.surface.describe > tests/surface/COMMIT.txt
"""

import dataclasses
import inspect
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa
import typer.main
from pydantic import BaseModel

import vgi_solar
from tests.support import STATIONS, made_up_series, small_store
from vgi_api.cli import app
from vgi_api.server.app import create_app
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_scrapers.schedule.registry import SOURCES
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS, CORRECTED

SQL_RELATIONS = ["station_registry", "readings", "estimates", "pairs"]
PRIVATE_ROUTES = ("/map/", "/static")


def python_names():
    for name in vgi_solar.__all__:
        thing = getattr(vgi_solar, name)
        yield f"python {name}"
        if inspect.isfunction(thing):
            yield from arguments(name, thing)
        elif issubclass(thing, BaseException):
            for base in thing.__mro__[1:-2]:
                yield f"python {name} is a {base.__name__}"
        else:
            yield from arguments(name, thing)
            members = {field.name for field in dataclasses.fields(thing)} | set(dir(thing))
            yield from (f"python {name}.{one}" for one in members if not one.startswith("_"))


def arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        prefix = f"python {name} argument {argument.name}"
        yield prefix
        if argument.kind == argument.POSITIONAL_OR_KEYWORD:
            yield f"{prefix} is at position {place}"
        if argument.default is not argument.empty:
            yield f"{prefix} defaults to {argument.default!r}"
        elif argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"{prefix} is required"


def result_columns():
    """The columns of every frame that the functions return for a small simulated network."""
    ground, satellite = (vgi_solar.to_intervals(rows, stamp="end") for rows in made_up_series())
    site = {"lat": 40.4, "lon": -3.7, "elevation": 650}
    times = pd.date_range("2021-06-01", periods=12 * 144, freq="10min", tz="UTC")
    sky = vgi_solar.clear_sky(**site, times=times)
    cloud = np.repeat(np.random.default_rng(1).uniform(0.2, 2, times.size // 36).clip(max=1), 36)
    beam = sky["ghi"].to_numpy() - sky["dhi"].to_numpy()
    values = {"ghi": sky["dhi"].to_numpy() + cloud * beam, "dni": cloud * sky["dni"].to_numpy()}
    station = pd.DataFrame(values | {"dhi": sky["dhi"].to_numpy()}, index=times)
    station = vgi_solar.to_intervals(station, stamp="middle")
    diagnosis = vgi_solar.check(station, **site)
    results = {
        "to_intervals": station,
        "clear_sky": sky,
        "validate": vgi_solar.validate(STATIONS, ground, satellite),
        "diagnose": vgi_solar.diagnose(STATIONS, ground, satellite),
        "check": diagnosis,
        "correct": vgi_solar.correct(station, diagnosis),
        "qc": vgi_solar.qc(station, **site),
        "hourly": vgi_solar.hourly(station, site["lat"], site["lon"]),
        "fill": vgi_solar.fill(station.drop(range(500, 506)), **site),
        "compare_clear_sky": vgi_solar.compare_clear_sky(station, **site),
        "forecast_clear_sky": vgi_solar.forecast_clear_sky(station, **site),
    }
    for name, result in results.items():
        parts = {name: result}
        if dataclasses.is_dataclass(result):
            fields = (field.name for field in dataclasses.fields(result))
            parts = {f"{name}().{field}": getattr(result, field) for field in fields}
        for label, frame in parts.items():
            if isinstance(frame, pd.DataFrame):
                yield from (f"result {label} has column {column}" for column in frame.columns)
                yield from (f"result {label} has attrs {key}" for key in frame.attrs)


def commands(command=None, path="vgi-solar"):
    command = command or typer.main.get_command(app)
    yield f"command {path}"
    positional = [one for one in command.params if one.param_type_name == "argument"]
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter in positional:
            names = [f"argument {positional.index(parameter)}"]
        for name in names:
            prefix = f"command {path} {name}"
            yield prefix
            yield from (f"{prefix} takes {one}" for one in choices(parameter, command))
            if parameter.required:
                yield f"{prefix} is required"
            if getattr(parameter, "is_flag", False):
                yield f"{prefix} is a flag"
            if parameter.multiple or parameter.nargs == -1:
                yield f"{prefix} may be repeated"
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def choices(parameter, command):
    """The values that the help lists with bars between them."""
    usage = (parameter.get_help_record(command.context_class(command)) or [""])[0]
    return "".join(re.findall(r"[\w-]+(?:\|[\w-]+)+", usage)[:1]).replace("|", " ").split()


def model_fields(prefix, model):
    for name, field in model.model_fields.items():
        label = f"{prefix}{field.alias or name}"
        yield label
        if field.is_required():
            yield f"{label} is required"
        if inspect.isclass(field.annotation) and issubclass(field.annotation, BaseModel):
            yield from model_fields(f"{label}.", field.annotation)


def settings():
    yield from model_fields("setting ", Settings)
    for name, source in SOURCES.items():
        yield f"setting sources.{name}"
        yield from model_fields(f"setting sources.{name}.", source.settings)


def collections():
    for collection in (*COLLECTIONS.values(), CORRECTED):
        prefix = f"collection {collection.name}"
        yield f"{prefix} has geometry {collection.geometry_type}"
        yield f"{prefix} has ids made of {' '.join(column.name for column in collection.key)}"
        for name, field in collection.fields.items():
            yield f"{prefix} has field {name} of kind {field.kind}"


def routes(store):
    for route in create_app(store, Settings()).routes:
        if not route.path.startswith(PRIVATE_ROUTES):
            yield from (f"route {method} {route.path}" for method in getattr(route, "methods", ()))
    for name, process in PROCESSES.items():
        yield f"process {name}"
        yield from model_fields(f"process {name} input ", process.inputs)
        yield from (f"process {name} returns {member}" for member in process.returns)


def sql(store):
    with store.reading() as connection:
        for relation in SQL_RELATIONS:
            columns = connection.execute(sa.text(f"SELECT * FROM {relation} LIMIT 1")).keys()
            yield from (f"sql {relation} has column {column}" for column in columns)


def surface(db):
    """`db` is any validated store."""
    with open_store(db, "read") as store:
        of_store = {*routes(store), *sql(store)}
    return {*python_names(), *result_columns(), *commands(), *settings(), *collections(), *of_store}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(*sorted(surface(small_store(Path(folder)))), sep="\n")
