"""Describe the package's public modules, names, signatures and fields.

`python tests/public_api.py tests/data/api/NAME.json` records a release for test_api.py.
"""

import dataclasses
import inspect
import json
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import saftp

# Public calls return these, although their modules are private.
RETURNED = {
    "saftp.studies.critical_lines()": lambda: saftp.studies.lines.Overlay,
    "saftp.widgets.designer()": lambda: saftp.widgets.Explorer,
}
PROTOCOLS = ("__len__", "__getitem__", "__iter__", "__contains__", "__hash__", "__call__")


def is_ours(item):
    return getattr(item, "__module__", "").startswith("saftp")


def default_of(parameter):
    if parameter.default is parameter.empty:
        return None
    if is_ours(parameter.default) and hasattr(parameter.default, "__name__"):
        return parameter.default.__name__
    if isinstance(parameter.default, tuple):  # numpy's scalars print by its version
        return repr(tuple(p if isinstance(p, str) else float(p) for p in parameter.default))
    return repr(parameter.default)


def parameters(function):
    """[name, kind, default] of each parameter, with None for a required one."""
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, default_of(p)] for p in listed if not p.name.startswith("_")]


def members(cls):
    """The signature of each public method, and None for each other attribute."""
    names = {
        name
        for base in filter(is_ours, cls.__mro__)
        for name in vars(base)
        if not name.startswith("_") or (name in PROTOCOLS and getattr(cls, name))
    }
    found = {name: getattr(cls, name) for name in sorted(names)}
    return {n: parameters(m) if inspect.isfunction(m) else None for n, m in found.items()}


def fields(cls):
    names = getattr(cls, "_fields", ())
    if dataclasses.is_dataclass(cls):
        names = [field.name for field in dataclasses.fields(cls)]
    return [name for name in names if not name.startswith("_")]


def describe(item):
    if not is_ours(item):  # a constant or a type alias
        return {"parameters": []}
    if not inspect.isclass(item):
        return {"parameters": parameters(item)}
    bases = [base.__name__ for base in item.__mro__[1:] if is_public_class(base)]
    return {
        "parameters": [] if issubclass(item, BaseException) else parameters(item),
        "bases": bases,
        "fields": fields(item),
        "members": members(item),
    }


def is_public_class(cls):
    return cls.__module__ == "builtins" or (is_ours(cls) and "._" not in cls.__module__)


def public_modules():
    found = (module.name for module in pkgutil.walk_packages(saftp.__path__, "saftp."))
    return ["saftp", *(name for name in found if "._" not in name)]


def record():
    modules = {name: import_module(name) for name in public_modules()}
    exported = {name: list(getattr(module, "__all__", ())) for name, module in modules.items()}
    items = {f"{m}.{name}": getattr(modules[m], name) for m in exported for name in exported[m]}
    items |= {call: find() for call, find in RETURNED.items()}
    return {"modules": exported, "items": {path: describe(item) for path, item in items.items()}}


if __name__ == "__main__":
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n }"
        for section, rows in record().items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n")
