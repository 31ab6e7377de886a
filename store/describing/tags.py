"""Where each part of a description stands in MARC 21 and in UNIMARC.

Descriptions, cards, the editor and the merges all go by this one table.
"""

from typing import NamedTuple

from store.record import Field, Record

# A rule is the part's tags, the subfields that hold it, and the indicators of a new field, with _
# for a blank. A new field gets the first tag and the first code; where several tags may have a
# part, the earlier is preferred.
_RULES = {
    #                  MARC 21                                  UNIMARC
    "control number":  ("001",                                  "001"),
    "agency":          ("003",                                  "003"),
    "title":           ("245 $abfgknps 00",                     "200 $aehi 1_"),
    "subtitle":        ("245 $b 00",                            "200 $e 1_"),
    "uniform title":   ("130 240 $abnp",                        "500 $ahi"),
    "variant title":   ("246 $a 3_",                            "517 $a 1_"),
    "main entry":      ("100 110 111 130 $ab",                  "700 710 720 $ab"),
    "main author":     ("100 110 111 $ab",                      "700 710 720 $ab"),
    "added entry":     ("700 710 711 730 $ab",                  "701 711 721 $ab"),
    "author":          ("100 700 110 710 111 711 $ab 1_",       "700 701 702 710 711 712 $ab _1"),
    "person":          ("100 600 700 $a",                       "600 700 701 702 $ab"),
    "body":            ("110 111 710 711 $ab",                  "710 711 712 $ab"),
    "edition":         ("250 $a",                               "205 $a"),
    "imprint":         ("264 260 $abc _1",                      "210 214 $acd"),
    "other imprint":   ("264 $c",                               "214 $d"),
    "place":           ("264 260 $a _1",                        "210 214 $a"),
    "publisher":       ("264 260 $b _1",                        "210 214 $c"),
    "year":            ("264 260 $c _1",                        "210 214 $d"),
    "pages":           ("300 $a",                               "215 $a"),
    "language":        ("041 $a",                               "101 $a 0_"),
    "coded data":      ("008",                                  "100 $a"),
    "series":          ("490 440 $a 0_",                        "225 $a 2_"),
    "series title":    ("440 830 $anp",                         ""),
    "author's series": ("800 810 $t",                           ""),
    "host":            ("773 $t",                               "463 461 $t"),
    "isbn":            ("020 $a",                               "010 $a"),
    "issn":            ("022 $a",                               "011 $a"),
    "standard number": ("020 022 $a",                           "010 011 $a"),
    "lccn":            ("010 $a",                               ""),
    "other number":    ("024 $a 7_",                            "017 $a 7_"),
    "system number":   ("035 $a",                               "035 $a"),
    "subject":         ("650 651 600 610 611 630 647 648 655 653 $a _4",
                                                                "606 607 600 601 605 608 610 $a"),
    "name as subject": ("600 610 611 $ab",                      "600 601 $ab"),
    "note":            ("500 $a",                               "300 $a"),
    "thesis":          ("502 $a",                               "328 $a"),
    "summary":         ("520 $a",                               "330 $a"),
    "contents":        ("505 $agrt 0_",                         "327 $a 1_"),
    "link":            ("856 $u 40",                            "856 $u 4_"),
    "dewey":           ("082 $a 04",                            "676 $a"),
    "call number":     ("099 090 092 050 086 082 $ab",          "686 680 676 $a"),
    "shelf mark":      ("852 $khijlm",                          "852 899 $j"),
    "item":            ("876 877 878 $p",                       ""),
    "copy":            ("852 866 876 877 878 899",              "852 899"),
    "left over":       ("887 $a",                               ""),
    "fixed length":    ("006 007 008",                          ""),
    # TMS makes these up for every reference that it loads, so they state nothing.
    "made up":         ("003 008 380 886",                      ""),
    "system flags":    ("942 998",                              "942 955 998"),
    "stated once":     ("001 003 005 008 010 040 045 240 245 250 300",
                        "001 003 005 100 101 102 200 205 215"),
    # A second of these, when typed, is nearly always meant to take the place of the first.
    "typed over":      ("004 008 100 110 111 245 250 260 300",  "004 100 200 205 210 215"),
    "unrepeatable":    ("001 003 005 008 010 018 036 038 040 042 044 045 066 100 110 111 130 240"
                        " 243 245 254 256 263 306 357 514",
                        "001 005 100 102 105 106 110 200 700 710 720"),
}  # fmt: skip


class Place(NamedTuple):
    """Where a part stands in one of the two formats."""

    tags: tuple[str, ...]
    codes: str
    indicators: str

    @property
    def tag(self) -> str:
        """The tag of a new field."""
        return self.tags[0]

    def fields(self, record: Record) -> list[Field]:
        """Return a record's fields that have this part, in the record's order."""
        tags = self.tags
        return [field for field in record.fields if field.tag in tags]

    def texts(self, record: Record) -> list[str]:
        """Return the text of each subfield that holds this part."""
        subfields = (subfield for field in self.fields(record) for subfield in field.subfields)
        return [text.strip() for code, text in subfields if code in self.codes]

    def first(self, record: Record) -> str:
        """Return the part from the first field that has it, going by the order of the tags."""
        if not (fields := self.fields(record)):
            return ""
        for tag in self.tags:
            for field in fields:
                if field.tag == tag and (text := field.text(self.codes)):
                    return text
        return ""


class TagRange(NamedTuple):
    """The tags from one to another, with both."""

    first: str
    last: str

    def has(self, tag: str) -> bool:
        return self.first <= tag <= self.last


def _place(rule: str) -> Place:
    tags, _, rest = rule.partition("$")
    codes, _, indicators = rest.partition(" ")
    return Place(tuple(tags.split()), codes, indicators.replace("_", " ") or "  ")


MARC21 = {name: _place(rule) for name, (rule, _) in _RULES.items()}
UNIMARC = {name: _place(rule) for name, (_, rule) in _RULES.items()}
CONTROL_NUMBER, AGENCY = MARC21["control number"].tag, MARC21["agency"].tag
"""The fields, in both formats, of a record's own number and of whose number that is."""
FIRST_DATA_FIELD = "010"
"""A field with a lower tag has no indicators and no subfields."""
CODED_DATA = MARC21["coded data"].tag
"""The field of MARC 21 that has the year and the language at fixed positions."""
OTHER_SCRIPT = "880"
"""The field of MARC 21 that repeats another in its own script."""
NOTES = TagRange("500", "599")
CARD_PARTS = {
    "By": [TagRange("100", "130")],
    "Title": [TagRange("245", "245"), TagRange("250", "250")],
    "Published": [TagRange("260", "264"), TagRange("362", "362")],
    "In": [TagRange("773", "773")],
    "Format": [TagRange("300", "300")],
    "Series": [TagRange("400", "490")],
    "Notes": [TagRange("020", "022"), NOTES],
    "Subjects": [TagRange("600", "699")],
    "Also": [
        TagRange("240", "243"),
        TagRange("246", "247"),
        TagRange("700", "772"),
        TagRange("774", "830"),
    ],
    "Online": [TagRange("856", "856")],
}
"""The parts of a full card in their order, each with the fields of MARC 21 that it shows."""


def places_in(record: Record) -> dict[str, Place]:
    """Return the table for the format that a record is stored in."""
    return UNIMARC if record.is_unimarc else MARC21
