"""MkDocs hooks that write the references of commands, functions and settings from the code."""

import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

import vgi_solar
from vgi_api.cli import app
from vgi_scrapers.schedule.registry import SOURCES
from vgi_solar.settings import Settings

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Replace each `<!-- generated: NAME -->` with that reference."""
    writers = {"commands": commands, "python": python, "settings": settings}
    return re.sub(r"<!-- generated: (\w+) -->", lambda m: "\n".join(writers[m[1]]()), markdown)


def commands() -> Iterator[str]:
    """What `--help` prints, for every command."""
    root = typer.main.get_command(app)
    yield from _help_below(root.context_class(root, info_name="vgi-solar", terminal_width=80))


def _help_below(parent: Any) -> Iterator[str]:
    for name, command in sorted(parent.command.commands.items()):
        context = command.context_class(command, info_name=name, parent=parent)
        if hasattr(command, "commands"):
            yield from _help_below(context)
        else:
            title = context.command_path.removeprefix("vgi-solar ")
            yield f"### {title}\n\n```text\n{command.get_help(context)}\n```\n"


def python() -> Iterator[str]:
    """The signature and docstring of each public name: functions first, then classes."""
    for name in sorted(vgi_solar.__all__, key=str.swapcase):
        member = getattr(vgi_solar, name)
        yield f"### {name}\n"
        if inspect.isfunction(member):
            yield f"```python\n{name}{_signature(member)}\n```\n"
        yield _as_markdown(inspect.getdoc(member) or "") + "\n"


def _signature(function: Any) -> str:
    """Without the types, which the docstrings give in words."""
    parameters = inspect.signature(function).parameters.values()
    plain = str(inspect.Signature([one.replace(annotation=one.empty) for one in parameters]))
    return textwrap.fill(plain, 62, subsequent_indent="    ")


def _as_markdown(docstring: str) -> str:
    """NumPy's layout: underlined sections, and names with their indented descriptions."""
    text = re.sub(r"^(.+)\n-{3,}$", r"**\1**\n", docstring, flags=re.M)
    text = re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.M)
    return re.sub(r"^([\w*][\w, ]*)\n    (?=\S)", r"\n`\1`\n:   ", text, flags=re.M)


def settings() -> Iterator[str]:
    """Each table of the settings file, with its settings' types, ranges and defaults."""
    tables = {name: value for name, value in Settings() if isinstance(value, BaseModel)}
    models = {name: type(value) for name, value in tables.items()}
    models |= {f"sources.{name}": source.settings for name, source in SOURCES.items()}
    for table, model in models.items():
        schemas = model.model_json_schema()["properties"]
        yield f"### `[{table}]`\n\n| Setting | Takes | Default |\n|---|---|---|"
        for name, field in model.model_fields.items():
            yield f"| `{name}` | {_accepted(schemas[field.alias or name])} | {_default(field)} |"
        yield ""


def _accepted(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(_accepted(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{value}`" for value in schema["enum"])
    if "$ref" in schema:
        return "array" if schema["$ref"].endswith("Box") else "table"
    bounds = [f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if key in schema]
    return ", ".join([schema["type"].replace("object", "table"), *bounds])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "Required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_none=True)
    return "" if value is None else f"`{json.dumps(value, ensure_ascii=False, default=str)}`"
