"""Notes, told by how they begin or by their wording."""

import re

from commands.recognition.tagging import Parts, Tagged, cut, tagged
from commands.recognition.words import mentions

# What a card prints before a note, by its tag and first indicator.
DISPLAY_CONSTANTS = {
    ("505", "0"): "Contents",
    ("505", "1"): "Incomplete contents",
    ("505", "2"): "Partial contents",
    ("510", "4"): "References",
    ("510", "3"): "References",
    ("520", " "): "Summary",
    ("520", "0"): "Subject",
    ("520", "1"): "Review",
    ("520", "2"): "Scope and content",
    ("520", "3"): "Abstract",
    ("521", " "): "Audience",
    ("586", " "): "Awards",
}
# And before another title, by the second indicator of its 246.
TITLE_CONSTANTS = {
    "2": "Distinctive title",
    "3": "Other title",
    "4": "Cover title",
    "5": "Added title page title",
    "6": "Caption title",
    "7": "Running title",
    "8": "Spine title",
}
_BY_CONSTANT = {constant.upper(): key for key, constant in reversed(DISPLAY_CONSTANTS.items())}
_BY_WORDING = {
    "502": (
        r"(Thesis|Inaug|Diss\b|Habilitations"
        r"|Originally presented as the author's thesis \(S|Proefschrift|Thèse)"
    ),
    "504": (
        r"(Includes?|Contains|With) .{0,45}(bibliogra|discogra|filmogra)"
        r"|(Selected )?(Bibliogra|Discogra|Filmogra)\w+( references| footnotes)?[:.]"
        r'|["“].{0,80}(bibliogra|works|references|authorities|literatur|books|sources|writings'
        r'|publications).{0,80}["”]: (v\.|p\.)'
    ),
    "530": (
        r"Also available|Available also|(Also issued|Issued also) "
        r"(online|on |in (micro|electr))"
    ),
    "533": r"(Microfi\w+|Photocopy|Electronic reproduction|Microopaque)\. ",
    "538": r"System requirements|Mode of access",
    "501": r"With ?:|With this is bound",
    "521": r"""["“]?((For )?[Aa]ges? [0-9]|(For )?[Gg]rades? [0-9K])""",
    "561": r"Gift of |.{0,20}copy (formerly owned|has .{0,20}(bookplate|inscri))",
}
_OF_LANGUAGES = re.compile(
    r"(?i)\b(and|or|in|with|text|texts|summary|summaries|abstracts?|also|some|chiefly|mainly|one|parallel"
    r"|script|roman|romanized|cyrillic|translations?|contributions?|articles?|papers?|preface|foreword"
    r"|introduction|introductory|prefatory|matter|table|of|contents|the|a|an|on|opposite|facing|pages"
    r"|includes|passages|captions|commentary|notes|from|into|record|original|columns|added)\b"
)


def note(text: str, *, may_be_summary: bool = False) -> Tagged:
    constant = re.match(r"([A-Za-z ]+?)(?: ?: ?|\.? ?(?:--|—) ?)(?=\S)", text)
    if constant and (key := _BY_CONSTANT.get(constant[1].upper())):
        rest = text[constant.end() :]
        place = (
            re.search(r"(?:(?<=,) | (?=[A-Z]?[0-9]+\.?$))(?=(?:[a-z]+\. )?[A-Z]?-?[0-9])", rest)
            if key[0] == "510"
            else None
        )
        return tagged(key[0], key[1] + " ", cut(rest, [(place.end(), "c")] if place else []))
    for tag, wording in _BY_WORDING.items():
        if re.match(wording, text, re.IGNORECASE if tag == "504" else 0):
            return tagged(tag, "  ", _reproduction(text) if tag == "533" else text)
    if _is_of_languages(text):
        script = re.search(
            r"(?<=[.;] )\(?(?:In )?\w+ (?:script|alphabet)|(?<= )\((?:roman|Cyrillic)\)\.?$", text
        )
        return tagged("546", "  ", cut(text, [(script.start(), "b")] if script else []))
    if text.count(" -- ") > 1:
        return tagged("505", "0 ", text, "taken for contents by its dashes")
    if may_be_summary and len(text) > 80 and not re.search(r'["“:]|[0-9]{4}|publi', text):
        return tagged("520", "  ", text, "taken for a summary")
    return tagged("500", "  ", text)


def _is_of_languages(text: str) -> bool:
    names = re.findall(r"[^\W\d]+", _OF_LANGUAGES.sub("", text))
    known = sum(
        mentions(name, "main_languages") or mentions(name, "other_languages") for name in names
    )
    if (
        re.match(r"Translat|Title|Added|Cover|Colophon|Original", text)
        or ":" in text
        or '"' in text
    ):
        return False
    return bool(re.fullmatch(r"In [A-Z]\w+\.", text)) or (known > 0 and 2 * known >= len(names))


def _reproduction(text: str) -> Parts:
    """Return the kind, then an imprint, an extent and a note."""
    marks = [(text.index(". ") + 2, "b")]
    date = re.search(r"(?<=, )\[?[0-9]{4}[^ ]* ?", text)
    for found in re.finditer(r" ([:;]) ", text[: date.start() if date else None]):
        marks.append((found.end(), "c" if found[1] == ":" else "b"))
    if date:
        marks += [(date.start(), "d"), (date.end(), "e")]
        if more := re.compile(r"(?<=\. )(?=[A-Z][a-z]+ )").search(text, date.end() + 1):
            marks.append((more.start(), "n"))
    return cut(text, marks)
