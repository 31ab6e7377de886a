"""Running a format on a record."""

import operator
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from store.formats.isis_definition import in_capitals
from store.isis.fields import Fields
from store.isis.syntax import (
    BadFormat,
    Choice,
    Control,
    Expression,
    FunctionCall,
    Group,
    Item,
    Selector,
    Text,
)

_LONGEST_OUTPUT = 4_000_000
_ANY_MARK = re.compile("[<>^]")
_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: left / right if right else 0,
}


class _Break(Exception):
    pass


class _Continue(Exception):
    pass


def in_heading_mode(value: str) -> str:
    """Return a value with punctuation for its subfield marks, and without its angle brackets."""
    if not _ANY_MARK.search(value):
        return value
    value = re.sub(r"^\^.", "", value)
    value = re.sub(r"(?i)\^a", "; ", value)
    value = re.sub(r"\^.", ". ", re.sub(r"(?i)\^[b-i]", ", ", value))
    return re.sub("[<>]", "", re.sub("<([^<>=]*)=[^<>]*>", r"\1", value.replace("><", "; ")))


def subfield(value: str, code: str) -> str:
    """Return the first subfield with this code.

    `*` means the first of all, with or without a code.
    """
    if code == "*":
        return re.sub(r"^\^.", "", value).partition("^")[0]
    found = re.search(rf"(?i)\^{re.escape(code)}([^^]*)", value)
    return found[1] if found else ""


def _as_number(value: str | float) -> float:
    if isinstance(value, str):
        found = re.search(r"-?[0-9]{1,15}(\.[0-9]+)?", value)
        return float(found[0]) if found else 0
    return max(min(value, 1e15), -1e15)


class Formatter:
    """Runs formats on one record."""

    def __init__(self, mfn: int, fields: Fields) -> None:
        self._mfn = mfn
        self._values: dict[int, list[str]] = defaultdict(list)
        for tag, value in fields:
            self._values[tag].append(value)
        self._output = ""
        self._mode = "mpl"
        self._occurrence = 0
        """The current occurrence in a repeatable group, counted from 1."""
        self._has_more = False

    def run(self, items: list[Item]) -> str:
        """Return the output of a format for this record. Raises `BadFormat`."""
        self._mode, self._occurrence = "mpl", 0
        try:
            self._output = ""
            self._run(items)
        except (_Break, _Continue):
            pass
        return self._output

    def _run(self, items: list[Item]) -> None:
        for item in items:
            match item:
                case Selector():
                    self._select(item)
                case Text(text):
                    self._put(text)
                case Control():
                    self._control(item)
                case Group(inner):
                    self._repeat(inner)
                case Choice(condition, then, otherwise):
                    self._run(then if self._value(condition) else otherwise)
                case FunctionCall():
                    self._put(self._string(item))

    def _put(self, text: str) -> None:
        self._output += in_capitals(text) if self._mode[2] == "u" else text
        if len(self._output) > _LONGEST_OUTPUT:
            raise BadFormat(f"it gives over {_LONGEST_OUTPUT:,} characters")

    def _control(self, control: Control) -> None:
        column = len(self._output) - self._output.rfind("\n") - 1
        match control.name:
            case "/":
                if column:
                    self._output += "\n"
            case "#":
                self._output += "\n"
            case "%":
                self._output = self._output.rstrip("\n")
            case "x":
                self._put(" " * control.size)
            case "c":
                if column >= control.size:
                    self._put("\n" + " " * (control.size - 1))
                else:
                    self._put(" " * (control.size - 1 - column))
            case "mfn":
                self._put(f"{self._mfn:0{control.size}}")
            case "break":
                raise _Break
            case "continue":
                raise _Continue
            case mode:
                self._mode = mode

    def _repeat(self, items: list[Item]) -> None:
        """Run a repeatable group.

        As in ISIS, the group runs once more than its fields repeat, to find that they do not.
        """
        if self._occurrence:
            self._run(items)
            return
        self._has_more = True
        while self._has_more:
            self._occurrence, self._has_more = self._occurrence + 1, False
            try:
                self._run(items)
            except _Break:
                break
            except _Continue:
                pass
        self._occurrence = 0

    def _chosen(self, selector: Selector) -> list[tuple[int, str]]:
        """Return the occurrences that have text, by their numbers."""
        values = self._values.get(selector.tag)
        if not values:
            return []
        first, last = (len(values) if end < 0 else end for end in selector.occurrences or (1, -1))
        if self._occurrence and not selector.occurrences:
            first = last = self._occurrence
            self._has_more |= first <= len(values)
        chosen = []
        for number in range(max(first, 1), min(last, len(values)) + 1):
            text = (
                subfield(values[number - 1], selector.code) if selector.code else values[number - 1]
            )
            if text := text[selector.offset :][: selector.length]:
                chosen.append((number, text))
        return chosen

    def _select(self, selector: Selector) -> None:
        chosen, in_group = self._chosen(selector), self._occurrence and not selector.occurrences
        if selector.kind == "n":
            self._run([] if chosen else selector.before)
            return
        for at, (number, text) in enumerate(chosen, 1):
            is_first = (number if in_group else at) == 1
            is_last = number == len(self._values[selector.tag]) if in_group else at == len(chosen)
            self._run(selector.before if is_first else [])
            if selector.indent and self._output[-1:] in ("", "\n"):
                self._put(" " * selector.indent)
            self._put("" if is_first and selector.but_first else selector.each_before)
            if selector.kind == "v":
                self._put(self._in_mode(text, selector))
            self._put("" if is_last and selector.but_last else selector.each_after or "")
            self._put(selector.after or "" if is_last else "")

    def _in_mode(self, text: str, selector: Selector) -> str:
        if self._mode[1] == "p":
            return text
        text = in_heading_mode(text)
        if self._mode[1] == "d" and selector.each_after is None and selector.after is None:
            text += "  " if text.endswith(tuple(".,;:!?")) else ".  "
        return text

    # Expressions

    def _string(self, expression: Expression) -> str:
        value = self._value(expression)
        return value if isinstance(value, str) else f"{value:g}"

    def _number(self, expression: Expression) -> float:
        return _as_number(self._value(expression))

    def _value(self, expression: Expression) -> str | float:
        if isinstance(expression, list):
            outer, self._output = self._output, ""
            try:
                self._run(expression)
                return self._output
            finally:
                self._output = outer
        if not isinstance(expression, FunctionCall):
            return expression
        name, arguments = expression
        if name in _RELATIONS:
            values = list(map(self._value, arguments))
            are_texts = all(isinstance(value, str) for value in values)
            return _RELATIONS[name](*(values if are_texts else map(_as_number, values)))
        if name in _ARITHMETIC:
            return _ARITHMETIC[name](*map(self._number, arguments))
        return self._function(name, arguments)

    def _function(self, name: str, arguments: list[Expression]) -> str | float:
        match name, arguments:
            case "mfn", _:
                return self._mfn
            case "iocc", _:
                return self._occurrence
            case "and" | "or" | "not", _:
                truths = [bool(self._value(argument)) for argument in arguments]
                return {"and": all(truths), "or": any(truths), "not": not truths[0]}[name]
            case "nocc", [[Selector() as selector]]:
                return len(self._values.get(selector.tag, []))
            case "val", [text]:
                return self._number(text)
            case "f", [number, *shape]:
                width, decimals = (
                    min(int(abs(self._number(argument))), 99) for argument in (*shape, 0.0, 0.0)[:2]
                )
                return f"{self._number(number):{width}.{decimals}f}"
        text, *rest = arguments
        text_value = self._string(text)
        if name in ("left", "right", "mid"):
            first, *more = (max(int(self._number(argument)), 0) for argument in rest)
            start = {"left": 0, "right": max(len(text_value) - first, 0), "mid": max(first - 1, 0)}[
                name
            ]
            return text_value[start:][: more[0] if more else first]
        others = list(map(self._string, rest))
        if name == "replace":
            if len(text_value) * len(others[1]) > _LONGEST_OUTPUT * max(len(others[0]), 1) * 10:
                raise BadFormat(f"it gives over {_LONGEST_OUTPUT:,} characters")
            return text_value.replace(others[0], others[1]) if others[0] else text_value
        results: dict[str, Callable[[], str | float]] = {
            "p": lambda: bool(text_value),
            "a": lambda: not text_value,
            "size": lambda: len(text_value),
            "instr": lambda: text_value.find(others[0]) + 1,
            ":": lambda: in_capitals(others[0]) in in_capitals(text_value),
        }
        return results[name]() if name in results else text_value
