"""Describe the public surface of the `repro` that is importable.

`python tests/release/surface.py > tests/release/surface-VERSION.json` records it when a release is made.
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import tempfile
import warnings
from pathlib import Path

from click.testing import CliRunner

import repro
from repro import documents, notebooks
from repro.cli import main
from repro.common.paths import DATA

RUNS = "year,2003,2002,2001\n2000,10,11,12\n2001,11,13,15\n2002,12,15,\n2003,13,,\n"


def arguments(item):
    """Each as "name", "name=" if it has a default, and with "*" before it if it is keyword-only."""
    try:
        parameters = inspect.signature(item).parameters.values()
    except ValueError:
        return []
    stars = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "*..."}
    return [
        stars.get(each.kind.name, "") + each.name + "=" * (each.default is not each.empty)
        for each in parameters
    ]


def members(owner):
    own = [base for base in owner.__mro__ if base.__module__.startswith("repro")]
    found = {name for base in own for name in vars(base)} | set(getattr(owner, "model_fields", ()))
    if dataclasses.is_dataclass(owner):
        found |= {field.name for field in dataclasses.fields(owner)}
    return sorted(name for name in found if not name.startswith(("_", "model_config", "model_post_init")))


def described(item):
    return " ".join(arguments(item)) if callable(item) else None


def names():
    """By dotted name: the arguments of what is callable, and None for anything else."""
    modules = [each.name for each in pkgutil.walk_packages(repro.__path__, "repro.") if "._" not in each.name]
    found, seen = {}, set()
    for module in map(importlib.import_module, ["repro", *modules]):
        for name in getattr(module, "__all__", ()):
            item, path = getattr(module, name), f"{module.__name__}:{name}"
            found[path] = described(item)
            if inspect.isclass(item) and item not in seen:
                seen.add(item)
                found |= {f"{path}.{each}": described(getattr(item, each, None)) for each in members(item)}
    return found


def flags():
    return {
        name: sorted(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
        for name, command in main.commands.items()
    }


def choices():
    return {
        f"{name} {each.opts[-1]}": list(each.type.choices)
        for name, command in main.commands.items()
        for each in command.params
        if hasattr(each.type, "choices")
    }


def pages():
    return {name: notebooks.find(name).defaults for name in notebooks.names()}


def ranges():
    schemas = {name: documents.load(name).parameters.model_json_schema() for name in documents.NAMES}
    return {
        f"{name} {key}": sorted(limits(field))
        for name, schema in schemas.items()
        for key, field in schema["properties"].items()
    }


def limits(schema):
    """The values at the edge of what a parameter admits, each as JSON."""
    for option in schema.get("anyOf", [schema]):
        if option.get("type") == "null":
            yield "null"
        edges = [option[edge] for edge in ("minimum", "maximum") if edge in option]
        yield from map(json.dumps, [*edges, *option.get("enum", ())])


def key_paths(value, path=""):
    """Keys that are data, such as years and the names of methods, are left out."""
    if isinstance(value, list):
        for entry in value:
            yield from key_paths(entry, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith((".weights", ".skipped")):
        for key, entry in value.items():
            if not key.isdigit():
                yield f"{path}.{key}"
                yield from key_paths(entry, f"{path}.{key}")


def findings():
    return {name: [each.id for each in documents.load(name).findings] for name in documents.NAMES}


def json_keys(case):
    command, source, *options = case.split()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        (runs := Path(scratch) / "runs.csv").write_text(RUNS)
        path = {"runs.csv": runs, **{name: name for name in documents.NAMES}}.get(source, DATA / source)
        result = CliRunner().invoke(main, [command, str(path), *options, "--json"], catch_exceptions=False)
    return sorted(set(key_paths(json.loads(result.stdout))))


if __name__ == "__main__":
    cases = [
        "ricker examples/cpue.csv",
        "forecast examples/brood-table.csv",
        "vpa examples/lowestoft",
        "forecast examples/brood-table.csv --rule 1982 --goal 1000000",
        "recruits examples/brood-table.csv",
        "vpa examples/lowestoft --scan",
        "vpa runs.csv",
        "findings srval",
        "multistock examples/panel.csv",
        "srval srval/sample.deck",
    ]
    parts = {each.__name__: each() for each in (names, flags, choices, pages, ranges, findings)}
    parts["json_keys"] = {case: json_keys(case) for case in cases}
    blocks = [
        f'"{part}": {{\n' + ",\n".join(f"  {json.dumps(key)}: {json.dumps(x)}" for key, x in entries.items())
        for part, entries in parts.items()
    ]
    print("{\n" + "\n},\n".join(blocks) + "\n}\n}")
