"""The manual's error codes, and a line of an Edit Listing."""

from collections.abc import Sequence
from typing import NamedTuple

from tms import Table

MESSAGES = {
    # Pre-edit
    "01": "No main author",
    "02": "No title",
    "03": "No imprint or collation",
    "04": "No subject heading",
    "05": "Document number out of sequence",
    "06": "First record not type '1'",
    "07": "Unit number out of sequence",
    "08": "Entry not 'A' or 'D'",
    "09": "Record type not '1', '2', '3' or '5'",
    "10": "More than one type '1' record",
    "11": "Unit number greater than '1000'",
    "12": "Element number not blank",
    "13": "Pre-code not '*', '#' or '-'",
    "14": "Subdescriptor longer than 12 characters",
    "15": "Place lacks its block code",
    "16": "Place lacks its final sign",
    "17": "Element number not 'XX'",
    "18": "Pre-code not 'N'",
    "19": "1st six characters of the descriptor incorrect",
    "20": "Subdescriptor longer than 12 characters",
    "21": "Invalid element number",
    "22": "Unit out of sequence by element",
    "LEN": "Too many text lines",
    "SH": "Too many headings",
    # Validation
    "X01": "Invalid term",
    "X02": "Incorrect pre-code",
    "X03": "Incorrect usage of term",
    "X99": "Invalid subject heading",
    "XXX": "Substitute term used",
    "003": "No descriptor units",
    "008": "Subdescriptor associated with wrong descriptor",
    "019": "Deletion of descriptor and subdescriptor incorrect",
    "031": "Error in range option for date analysis",
    "032": "Duplicate subdescriptors for one descriptor",
    "034": "Unit bypassed and unedited",
    # Non-processed units
    "002": "Oversize searchable segment",
    "004": "Invalid modifier addition",
    "005": "Duplicate document number",
    "006": "Non-existent record",
    "009": "No searchable section",
    "013": "Invalid free text addition",
    "017": "Invalid descriptor root on addition",
    "021": "Invalid modifier deletion",
    "022": "Invalid document addition",
    "023": "Non-processed descriptor deletion",
    "024": "Invalid descriptor root on deletion",
    "025": "Duplicate modifier",
    "027": "Duplicate descriptor",
    # The thesaurus
    "T01": "First unit of a set not term card",
    "T02": "Invalid entry code in term card",
    "T03": "Invalid type code or blank term entry",
    "T04": "Truncation feature not used properly",
    "T05": "Substitute pre-code invalid",
    "T06": "Units out of sequence",
    "T07": "Invalid numerical term",
    "T08": "Too many cross-references",
    "T51": "Invalid deletion of a term",
    "T52": "Duplicate term",
    "T53": "Duplicate truncation root",
    "T54": "Duplicate input term",
    "T55": "An input term duplicates an existing term root",
    "T56": "An input term contains the term root of an existing term",
    "DEL": "Term deleted",
}
# The manual gives some numbers a second meaning. We give those meanings codes of their own.
_SECOND_MEANINGS = {
    "heading": ("005", "Heading unit incorrect"),
    "unit": ("004", "Unit number out of sequence"),
    "segment": ("003", "Oversize free text segment"),
    "unedited": ("XXX", "Unedited unit"),
}
COLUMNS = ("DOCUMENT", "UNIT", "CODE", "MESSAGE", "TEXT")


class Fault(Exception):
    """A code, and the text that it is about."""

    def __init__(self, code: str, text: str = "") -> None:
        self.code, self.message = _SECOND_MEANINGS.get(code) or (code, MESSAGES[code])
        self.text = text

    def __str__(self) -> str:
        return f"{self.code} {self.message}" + (f": {self.text}" if self.text else "")

    def at(self, document: str, unit: str = "") -> "ListingLine":
        return ListingLine(document, unit, self.code, self.message, self.text)


class ListingLine(NamedTuple):
    document: str
    unit: str
    code: str
    message: str
    text: str


def listing(lines: Sequence[ListingLine]) -> Table:
    return Table(lines, COLUMNS if lines else ())
