"""The list of public fields: `crosswalks/public.toml`, and what a site adds to it."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from store.errors import BadDefinition
from store.record import SUBFIELD, Field

SETTING = "public_fields under [privacy] in tms.toml"

NamedFields: TypeAlias = Mapping[str, str]
"""The fields that a site makes public. Each tag has the codes of some subfields, or none."""
Patterns: TypeAlias = Mapping[str, re.Pattern[str]]


class Rule(NamedTuple):
    """What the public sees of the fields with one tag. By default that is all."""

    codes: frozenset[str] | None = None
    only_if: re.Pattern[str] | None = None
    never: re.Pattern[str] | None = None
    marks: frozenset[str] = frozenset()
    """Subfields, each as its code and its text, that are public although their code is not."""

    def apply(self, field: Field) -> Field | None:
        """Return the public part of a field, or None if it has none."""
        if self.never and self.never.match(field.value):
            return None
        if self.only_if and not self.only_if.match(field.value):
            return None
        if self.codes is None or _with_only(self.codes).fullmatch(field.value):
            return field
        indicators, *subfields = field.value.split(SUBFIELD)
        kept = [
            subfield
            for subfield in subfields
            if subfield[:1] in self.codes or subfield in self.marks
        ]
        return Field(field.tag, SUBFIELD.join([indicators[:2], *kept])) if kept else None


WHOLE = Rule()


@cache
def _with_only(codes: frozenset[str]) -> re.Pattern[str]:
    """Return a pattern for the fields that have some of these subfields, and no other."""
    any_code = "|".join(map(re.escape, sorted(codes))) or "(?!)"
    return re.compile(f"[^{SUBFIELD}]{{0,2}}(?:{SUBFIELD}(?:{any_code})[^{SUBFIELD}]*)+")


@cache
def _tables() -> dict[str, Any]:
    import tomllib  # the staff's searches need none of this, and should start quickly

    path = Path(__file__).parents[1] / "crosswalks" / "public.toml"
    return tomllib.loads(path.read_text("utf-8"))


@cache
def listed_rules(*, is_unimarc: bool, is_work: bool) -> Mapping[str, Rule]:
    """Return the rule for each tag that is public in a format."""
    table = _tables()["unimarc" if is_unimarc else "marc21"]
    tags = table["fields"] if is_work else f"{table['fields']} {table['other_records']}"
    rules = dict.fromkeys(_tags_in(tags), WHOLE)
    for tag, codes in _by_tag(table["subfields"]):
        rules[tag] = Rule(frozenset(codes))
    for tag, marks in _by_tag(table.get("marks", {})):
        rules[tag] = rules[tag]._replace(marks=frozenset(marks.split()))
    for tag, pattern in _patterns(table.get("only_if", {})).items():
        rules[tag] = rules.get(tag, WHOLE)._replace(only_if=pattern)
    for tag, pattern in _patterns(table["never"]).items():
        rules[tag] = rules[tag]._replace(never=pattern)
    return rules


@cache
def signs_of_hidden_copies() -> Patterns:
    return _patterns(_tables()["hidden_copies"])


@cache
def signs_of_suppression(*, is_unimarc: bool) -> Patterns:
    further = _tables()["suppressed_in_unimarc"] if is_unimarc else {}
    return _patterns(_tables()["suppressed"] | further)


def _tags_in(text: str) -> Iterator[str]:
    for span in text.split():
        yield from (f"{tag:03}" for tag in range(int(span[:3]), int(span[-3:]) + 1))


def _by_tag(table: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    return ((tag, text) for tags, text in table.items() for tag in tags.split())


def _patterns(table: Mapping[str, str]) -> Patterns:
    return {
        tag: re.compile(text.replace("‡", r"\x1f"), re.IGNORECASE | re.DOTALL)
        for tag, text in _by_tag(table)
    }


def fields_of_site(settings: Mapping[str, object]) -> NamedFields:
    """Return the fields that `[privacy]` names."""
    if unknown := sorted(settings.keys() - {"public_fields"}):
        raise BadDefinition(
            f"there is no setting {unknown[0]} in [privacy]; there is public_fields"
        )
    names, named = settings.get("public_fields", []), dict[str, str]()
    for name in names if isinstance(names, list) else [None]:
        found = isinstance(name, str) and re.fullmatch(
            r"([0-9A-Za-z]{3})((?: +\$?[a-z0-9]+)*)", name
        )
        if not found:
            raise BadDefinition(
                'public_fields in [privacy] must be a list of tags, such as ["590", "970 $a $t"]'
            )
        named[found[1]] = named.get(found[1], "") + re.sub("[ $]", "", found[2])
    return named
