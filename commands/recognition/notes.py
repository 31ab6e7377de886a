"""Notes, told by how they begin or by their wording."""

import re

from commands.recognition.funding import funding_parts
from commands.recognition.tagging import Parts, Tagged, cut, outside_brackets, tagged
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
# A dissertation note as RDA has it: the degree, the institution and the year.
_DEGREE = (
    r"(?P<b>Ph\. ?D\.?|Ed\. ?D\.|Th\. ?D\.|D\. ?Phil\.|[MB]\. ?(?:A|S|Sc|F\. ?A)\."
    r"|Doctoral|Master's) (?P<c>[A-Z].{3,120}) (?P<d>[0-9]{4}\.?)$"
)
_BY_WORDING = {
    "502": (
        r"(Thesis|Inaug|Diss\b|Habilitations"
        r"|Originally presented as the author's thesis \(S|Proefschrift|Thèse)"
        rf"|{_DEGREE}"
    ),
    "504": (
        r"(Includes?|Contains|With) .{0,45}(bibliog|discogra|filmogra)"
        r"|(Selected )?(Bibliogra|Discogra|Filmogra)\w+( references| footnotes)?[:.]"
        r'|["“].{0,80}(bibliogra|works|references|authorities|literatur|books|sources|writings'
        r'|publications).{0,80}["”]: (v\.|p\.|pages? |volume )'
    ),
    "530": (
        r"Also available|Available also|Available via (the )?Internet|(Also issued|Issued also) "
        r"(online|on |in (micro|electr))"
    ),
    "533": r"(Microfi\w+|Microform|Photocopy|Electronic reproduction|Microopaque)\. ",
    "538": r"Systems? requirements?|Mode of access|Master and use (digital )?cop",
    "588": (
        r"Description based (up)?on|(Print|Online|Electronic) version record|Online resource[;,]"
        r"|Latest issue consulted|Contents viewed|Vendor-supplied metadata|Source of description"
        r"|.{0,40}\bCIP data"
    ),
    "506": (
        r"(Electronic |Online )?[Aa]ccess (is )?(restricted|limited)|Restricted (access|to)"
        r"|Open (access|to research)|Publicly released|Licen[cs]ed for access|Use copy\b"
        r"|Available (only )?to (subscri|authori)"
    ),
    "511": (
        r"(Hearing )?[Ww]itness(es)?:|(Cast|Performers?|Presenters?|Narrators?|Panelists?):"
        r"|(Read|Narrated|Performed) by "
    ),
    "513": (
        r"(Technical|Final|Interim|Contractor|Research|Progress|Conference)"
        r"( (?i:report|memorandum|publication|paper))?([.;,]? [0-9].{0,25}|\.)?$"
    ),
    "518": r"Dates? of hearings?:|Recorded (live|at|in|on) ",
    "525": r"Kept up to date by supplements",
    "540": r"No known restrictions|(This work is )?[Ll]icensed under|Creative Commons",
    "501": r"With ?:|With this is bound",
    "521": r"""["“]?((For )?[Aa]ges? [0-9]|(For )?[Gg]rades? [0-9K])""",
    "561": r"Gift of |.{0,20}copy (formerly owned|has .{0,20}(bookplate|inscri))",
}
# What comes just before a note's further subfields, by tag and code.
_SUBFIELD_STARTS = {
    "506": {"f": r"(?<=\S) (?=(?:Unrestricted online access|Restrictions unspecified)\.?$)"},
    "510": {"c": r"(?:(?<=,) | (?=[A-Z]?[0-9]+\.?$))(?=(?:[a-z]+\. )?[A-Z]?-?[0-9])"},
    "513": {"b": r" (?=[0-9])"},
    "520": {"c": r"""(?:["”.] ?--) (?=[A-Z][^."]{3,40}\.?$)"""},
    "538": {"u": r"(?<=\.) (?=https?://\S+$)"},
    "540": {"u": r" (?=https?://\S+$)"},
}
# The place of a reproduction, where no colon ends it.
_TOWN = re.compile(r"\[[^\]]*\],? |[^,]+, (?:[A-Z][A-Za-z.]{1,5}\., )?")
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
        return tagged(key[0], key[1] + " ", _subfields(key[0], rest))
    for tag, wording in _BY_WORDING.items():
        if re.match(wording, text, re.IGNORECASE if tag == "504" else 0):
            return tagged(tag, "  ", _subfields(tag, text))
    if funding := funding_parts(text):
        return tagged("536", "  ", funding)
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
        re.match(r"Non-|Translat|Title|Added|Cover|Colophon|Original", text)
        or ":" in text
        or '"' in text
    ):
        return False
    return bool(re.fullmatch(r"(?:In|Text in) [A-Z][\w-]+\.?", text)) or (
        known > 0 and 2 * known >= len(names)
    )


def _subfields(tag: str, text: str) -> Parts:
    if tag == "533":
        return _reproduction(text)
    if tag == "502" and (thesis := re.match(_DEGREE, text)):
        return [(code, thesis[code]) for code in "bcd"]
    marks = []
    for code, start in _SUBFIELD_STARTS.get(tag, {}).items():
        if found := re.search(start, text):
            marks.append((found.end(), code))
    return cut(text, marks)


def _reproduction(text: str) -> Parts:
    """Return the kind, then an imprint, an extent, a series and a note."""
    place = text.index(".") + 2
    marks = [(place, "b")]
    date = re.search(r"(?<=[,.] )\[?[0-9]{4}[^ ]* ?", text)
    imprint = text[: date.start() if date else None]
    for found in re.finditer(r" ([:;]) |(:) ", imprint):
        marks.append((found.end(), "b" if found[1] == ";" else "c"))
    if ":" not in imprint and (town := _TOWN.match(imprint, place)):
        marks.append((town.end(), "c"))
    if date:
        marks += [(date.start(), "d"), (date.end(), "e")]
        if series := re.compile(r"(?<=[. ] )\((?=[A-Z])").search(text, date.end()):
            marks.append((series.start(), "f"))
        more = r"(?<=[.)] )(?=[A-Z][a-z]+ )"
        if remark := next(outside_brackets(more, text[date.end() - 2 :]), None):
            marks.append((date.end() - 2 + remark.start(), "n"))
    return cut(text, marks)
