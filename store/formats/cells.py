"""Text for files of lines and cells: it stays on its line, and no spreadsheet runs it."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable

FORMULA = r"(?=[\s\"]*[=+@-])"


def one_line(text: str) -> str:
    """Return the text on one line, with a blank for each run of spaces and control characters."""
    return unicodedata.normalize("NFC", re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip())


def csv_line(cells: Iterable[object]) -> str:
    """Return one line of CSV without its ending, in which no cell can run as a formula.

    That includes text after a semicolon, which some spreadsheets take for a separator.
    """
    row = io.StringIO()
    csv.writer(row, lineterminator="").writerow(
        re.sub(f"(^|;){FORMULA}", r"\1'", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", cell))
        if isinstance(cell, str)
        else cell
        for cell in cells
    )
    return row.getvalue()


def json_line(value: object) -> str:
    """Return one line of JSON, escaping even the control characters that JSON allows."""
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)
