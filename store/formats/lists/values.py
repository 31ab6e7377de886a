"""Dates, ISBNs and other values, as people type them and as spreadsheets mangle them."""

import html
import re
from datetime import date, timedelta
from typing import NamedTuple

from store.describing.dates import find_year
from store.describing.identifiers import as_plain_number, has_sound_check_digit
from store.describing.languages import language_code
from store.folding import fold
from store.formats.cells import FORMULA
from store.formats.lists.columns import language_names, words_for
from store.formats.long_numbers import has_lost_digits, whole_number
from store.formats.remarks import Flaw

# A spreadsheet keeps a date as the number of days since this one.
_DAY_ZERO = date(1899, 12, 30)
_DAY_NUMBERS = range(10_000, 60_000)  # 1927 to 2064
_REIGNS = {"M": "明治", "T": "大正", "S": "昭和", "H": "平成", "R": "令和"}  # as in H12.3
_STANDARD_NUMBER = re.compile(
    r"(?<![0-9A-Za-z])(?:97[89](?:[-. ]?[0-9]){10}|(?:[0-9][-. ]?){9}[0-9Xx]"
    r"|[0-9][0-9-]{5,15}[0-9Xx])(?![0-9A-Za-z]|-[0-9]{1,8}\b)"
)
_NOTHING = re.compile(
    r"(?i)[-–—?/.#]+|#?n/a|nan|null|none|no isbn|tidak ada|brak|нет|[无無]|なし|لا يوجد"
    r"|\[no (?:abstract|author name) available\]"
)


class StandardNumbers(NamedTuple):
    usable: list[str]
    unusable: list[str]
    flaws: list[Flaw]


def cell_text(cell: str) -> str:
    """Return a cell without the marks that kept a spreadsheet from changing it."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.strip())
    cell = re.sub(rf"(^|[;\t])'{FORMULA}", r"\1", cell)
    return re.sub(r"^'?([0-9]+)(?:\.0)?$", r"\1", cell)  # data frames write 12 as 12.0


def is_placeholder(text: str) -> bool:
    """Return whether a cell only says that it has no value."""
    return bool(_NOTHING.fullmatch(text))


def says_unknown(text: str) -> bool:
    """Return whether a cell for a year or an ISBN has only a word such as `n.d.`"""
    return fold(text[:40]).replace(" ", "") in words_for("none")


def year_in(text: str) -> str:
    """Return the year of a date in any usual form, or an empty string.

    A bare number is left as it is, since only the rest of its row can show its calendar.
    """
    text = as_plain_number(text)
    text = re.sub(r"^([12])[,. ']([0-9]{3})$|^([0-9]{4})[.,]0+$", r"\1\2\3", text)
    if re.fullmatch("[1-5][0-9]{3}", text):
        return text
    text = re.sub(r"^[MTSHR](?=\.?[0-9]{1,2}(?:$|[./年]))\.?", lambda era: _REIGNS[era[0][0]], text)
    if re.search(r"(?i)^-|\bB\.?C|\bav\.? ?J|\bv\. ?Chr|\ba\. ?C\b", text):
        return ""  # MARC has no years before 1
    if re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", text) and int(text[:5]) in _DAY_NUMBERS:
        return str((_DAY_ZERO + timedelta(int(text[:5]))).year)
    if packed := re.fullmatch(r"([12][0-9]{3})[01][0-9](?:[0-3][0-9])?", text):
        return packed[1]
    if year := find_year(text):
        return year
    if short := re.fullmatch(r"(?:[0-9]{1,2}[-/. ])?(?:[0-9]{1,2}|\D{3,9})[-/. ]([0-9]{2})", text):
        late = 2000 + int(short[1])
        return str(late if late <= date.today().year + 1 else late - 100)
    return ""


def year_shown_as_date(day: date) -> int | None:
    """Return the year that was typed into a cell for dates: 1999 there is a day of June 1905."""
    number = (day - _DAY_ZERO).days
    return number if 1800 <= number <= date.today().year + 1 else None


def isbns_in(cell: str) -> StandardNumbers:
    """Return the ISBNs and ISSNs of a cell, with any zeros that a spreadsheet took off."""
    found, cell = StandardNumbers([], [], []), as_plain_number(cell)
    if has_lost_digits(cell):
        found.unusable.append(cell)
        cause = "has lost digits in a spreadsheet, and is kept as invalid"
        found.flaws.append(Flaw(f"its ISBN {cell} {cause}; format that column as text"))
        return found
    cell = re.sub(r"(?i)\bIS[BS]N(?:-1[03])?", " ", whole_number(cell) or cell)
    for written in _STANDARD_NUMBER.findall(cell):
        number = re.sub("[. ]", "", written).upper()
        digits = number.replace("-", "")
        if len(digits) in (10, 13) or re.fullmatch("[0-9]{4}-[0-9]{3}[0-9X]", number):
            found.usable.append(number)
        elif has_sound_check_digit(digits.zfill(10)):
            found.usable.append(digits.zfill(10))
            found.flaws.append(Flaw(f"its ISBN {written} had lost its leading zero"))
        else:
            found.unusable.append(written)
            found.flaws.append(Flaw(f"{written} is no ISBN, and is kept as invalid"))
    return found


def imprint_in(text: str) -> tuple[str, str, str]:
    """Return the place, publisher and year of `Leeds : Pike, 1999` or `Pike (1999), Paperback`."""
    text = text[:1000]
    if found := re.match(r"([^:]*?) ?\(([0-9]{4})\)", text):
        return "", found[1], found[2]
    text = re.split(r",? (?:Edition:|Paperback|Hardcover|Mass Market|[0-9]+ pages)", text)[0]
    place, _, rest = text.partition(":") if ":" in text else ("", "", text)
    publisher = re.split(r"[,.]? *[\[(]?[c©]?(?<![0-9])[12][0-9]{3}", rest)[0]
    return place.strip(), publisher.strip(" ,"), find_year(rest)


def language_in(name: str) -> str:
    """Return the MARC code of a language that is named in one of the languages of lists."""
    return language_names().get(fold(name.partition("(")[0])) or language_code(name)


def is_public_status(text: str) -> bool:
    """Return whether a copy's status surely names nobody."""
    return set(fold(text).split()) <= words_for("status")


def without_markup(text: str) -> str:
    """Return a description without the HTML in which some programs keep it."""
    if not re.search(r"(?i)<(?:p|br|div|span)\b[^<>]*>", text):
        return text
    text = re.sub(r"(?i)</?(?:[abiu]|em|strong|span)\b[^<>]*>", "", text)
    return html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", " ", text))
