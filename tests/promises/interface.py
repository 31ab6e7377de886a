"""The public interface, as words under their owners. Run this to pin what is new."""

import inspect
import re
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import store
import tms
from tests.support.inventory import (
    INTERNAL,
    PUBLIC_PACKAGES,
    public_members,
    shell_commands,
    typed_commands,
)
from tms.settings import Settings

PINNED = Path(__file__).with_name("interface.txt")
# The rest of this class serves the supervisor, and may change with it.
PARTLY_PUBLIC = {"Home": {"path", "reading", "revising", "logged_requests"}}


def pinned():
    lines = (line.partition(":") for line in PINNED.read_text().splitlines())
    return {owner: set(words.split()) for owner, _, words in lines}


def offered():
    found = {f"module {name}": set(import_module(name).__all__) for name in PUBLIC_PACKAGES}
    for context in shell_commands():
        found[context.command_path] = set(_shell_words(context.command))
    for name, commands in typed_commands().items():
        found[name] = {word for one in commands for word in one.spellings()}
    for section in fields(Settings)[:3]:
        found[f"[{section.name}]"] = {setting.name for setting in fields(section.type)}
    for name in tms.__all__:
        found |= _python_words(name, getattr(tms, name))
    for name in store.__all__:
        if inspect.isclass(kind := getattr(store, name)) and public_members(kind):
            found[f"store.{name}"] = set(public_members(kind))
    return found


def _shell_words(command):
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    yield from (f"{at}={one.name.upper()}" for at, one in enumerate(arguments, 1))
    for option in (one for one in command.params if one not in arguments):
        yield from option.opts
        yield from (f"{option.opts[0]}={one}" for one in getattr(option.type, "choices", ()))


def _python_words(name, thing):
    """A class's members; a function's parameters, with their places."""
    if inspect.isfunction(thing) and not thing.__module__.startswith("click"):
        parameters = inspect.signature(thing).parameters.values()
        words = {
            one.name if one.kind is one.KEYWORD_ONLY else f"{at}={one.name}"
            for at, one in enumerate(
                (one for one in parameters if one.name not in ("self", "cls")), 1
            )
        }
        return {f"tms.{name}()": words}
    if not inspect.isclass(thing):
        return {}
    ours = [one for one in thing.__mro__ if re.match(r"(tms|store|sessions)\.", one.__module__)]
    members = {member for one in ours for member in vars(one) if not member.startswith("_")}
    for one in ours:
        members |= set(
            re.findall(r"self\.([a-z]\w*)(?=(?:, self\.\w+)*(?::.*)? = )", inspect.getsource(one))
        )
    members &= PARTLY_PUBLIC.get(name, members)
    members -= INTERNAL.get(name, set())
    found = {f"tms.{name}": members}
    for member in members:
        found |= _python_words(f"{name}.{member}", getattr(thing, member, None))
    if name in ("Command", "Commands", "InquiryDialogue", "Paragraph", "Table"):
        found |= _python_words(name, thing.__new__ if name == "Paragraph" else thing.__init__)
    return found


def missing(wanted, had):
    gaps = {owner: words - had.get(owner, set()) for owner, words in wanted.items()}
    return {owner: sorted(words) for owner, words in gaps.items() if words or owner not in had}


if __name__ == "__main__":
    old, new = pinned(), offered()
    words = {owner: old.get(owner, set()) | new.get(owner, set()) for owner in old | new}
    lines = (" ".join([f"{owner}:", *sorted(words[owner])]) for owner in sorted(words))
    PINNED.write_text("".join(f"{line}\n" for line in lines))
