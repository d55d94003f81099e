"""A program written against any release keeps working."""

import json
from functools import cache
from importlib import import_module

import public_api
import pytest
from helpers import DATA

import saftp

RELEASES = {path.stem: json.loads(path.read_text()) for path in DATA.glob("api/*.json")}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
today = cache(public_api.record)


def broken_calls(old, new):
    """Why a call that suited the `old` parameters might not suit the `new` ones."""
    before, now = ([p for p in listed if p[1] in POSITIONAL] for listed in (old, new))
    if [p[0] for p in now[: len(before)]] != [p[0] for p in before]:
        yield "the positional parameters moved"
    known = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        if name not in known or known[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone"
        elif default not in (None, known[name][1]) and name != "progress":  # it changes no result
            yield f"the default of {name} changed"
    for name in known.keys() - {p[0] for p in old}:
        if known[name][1] is None and not known[name][0].startswith("VAR"):
            yield f"{name} is new and required"


def losses(old, new):
    """What a function or class no longer offers."""
    yield from broken_calls(old["parameters"], new["parameters"])
    for part in ("bases", "fields", "members"):
        yield from (f"{name} is gone" for name in old.get(part, ()) if name not in new[part])
    for name, listed in old.get("members", {}).items():
        if name in new["members"] and (listed is None) != (new["members"][name] is None):
            yield f"{name} changed between a method and an attribute"
        elif listed and name in new["members"]:
            yield from (f"{name}: {why}" for why in broken_calls(listed, new["members"][name]))


@pytest.mark.parametrize("release", RELEASES)
def test_modules_and_names_remain(release):
    for module, names in RELEASES[release]["modules"].items():
        assert set(names) <= set(today()["modules"][module]), module
        if module.count(".") == 1:
            assert getattr(saftp, module.removeprefix("saftp.")) is import_module(module)


@pytest.mark.parametrize("release", RELEASES)
def test_signatures_and_fields_remain(release):
    items = RELEASES[release]["items"]
    found = {path: list(losses(old, today()["items"][path])) for path, old in items.items()}
    assert {path: reasons for path, reasons in found.items() if reasons} == {}


@pytest.mark.parametrize(
    "new",
    [lambda b=1, a=0: 0, lambda a: 0, lambda a, b=2: 0, lambda a, b=1, *, c: 0, lambda a, b: 0],
)
def test_a_break_is_noticed(new):
    old = public_api.parameters(lambda a, b=1: 0)
    assert list(broken_calls(old, public_api.parameters(new)))
    assert not list(broken_calls(old, public_api.parameters(lambda a=0, b=1, c=2: 0)))
