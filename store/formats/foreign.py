"""Formats that are known but not read, and what to do with a file of each."""

import re

_PICA = (
    "PICA; fetch the records as MARC 21 from the catalogue that they came from, for instance"
    " by SRU with recordSchema=marcxml"
)
_FROM_ENDNOTE = "export it from EndNote in the style RefMan (RIS), or convert it with Bibutils:"
_IN_XML = {
    rb"(?i)<(?:\w+:)?ONIXMessage\b": (
        "an ONIX message; ask its sender for MARC records, or convert it with an ONIX-to-MARCXML"
        " stylesheet: `xsltproc STYLESHEET FILE > marc.xml`"
    ),
    rb"<(?:source-app|ref-type|rec-number)\b": (
        f"EndNote XML; {_FROM_ENDNOTE} `endx2xml FILE > mods.xml`"
    ),
    rb"info:srw/schema/5/picaXML|ppxml-1\.0": _PICA,
    rb"zotero\.org/namespaces/export#": "Zotero RDF; export it from Zotero as CSL JSON or RIS",
    rb"urn:schemas-microsoft-com:office:(?:spreadsheet|excel)|<office:document\b": (
        "a spreadsheet in XML or HTML; save it as .xlsx, .ods or CSV"
    ),
}
_IN_LINES = {
    rb"(?m)^%0 \w.*\s+%[A-Z0-9@] ": (
        f"EndNote's tagged text (.enw); {_FROM_ENDNOTE} `end2xml FILE > mods.xml`"
    ),
    rb"(?m)^[0-9]{9} (?:FMT|LDR|[0-9]{3}).. L ": (
        "Aleph sequential MARC; convert it with Catmandu:"
        " `catmandu convert MARC --type ALEPHSEQ to MARC --type XML < FILE > marc.xml`"
    ),
    rb"\A\s*[0-9]{5}[a-z]{2}[ -~]{17}\r?\n[0-9]{3} ": (
        "MARC in the line format of YAZ; convert it:"
        " `yaz-marcdump -i line -o marcxml FILE > marc.xml`"
    ),
    rb"(?m)^00[1-3][@A-Z] [$\x1f][0-9a-z]": _PICA,
}
_MARCXML = re.compile(rb"<(?:[\w.-]{1,40}:)?leader\b")


def foreign_format(head: bytes) -> str:
    """Return what a file that begins so is and how to convert it, or an empty string."""
    start = head[:8192]
    if _MARCXML.search(start):
        return ""
    marks = _IN_XML if start.lstrip().startswith(b"<") else _IN_LINES
    return next((advice for mark, advice in marks.items() if re.search(mark, start)), "")
