"""The parts of a record that a question can name."""

from typing import NamedTuple, TypeAlias

LEADER = "LDR"
ANY = "#"


class Variable(NamedTuple):
    """SCAN(...). With `codes`, each such subfield is a value, and without them each field."""

    tag: str = "###"
    indicators: str = "##"
    codes: str = ""

    def __str__(self) -> str:
        parts = [f"TAG={self.tag}"]
        if self.indicators != "##":
            parts.append(f"INDIC={self.indicators.replace(' ', '_')}")
        if self.codes:
            parts.append(f"NTC={self.codes.upper()}")
        return f"SCAN({'&'.join(parts)})"


class Fixed(NamedTuple):
    """Positions of the leader or of a field. It is compared whole."""

    name: str
    tag: str
    start: int = 0
    stop: int | None = None
    code: str = ""

    def __str__(self) -> str:
        return self.name


Element: TypeAlias = Variable | Fixed

LENGTH = "length"
"""In place of a tag: the bytes that the record has in ISO 2709, whatever its leader says."""

# The name in the Library's style, the plain name, and the place.
NAMED: tuple[tuple[str, str, str, int, int | None], ...] = (
    ("MCRLGTH", "LENGTH", LENGTH, 0, None),
    ("MCRCNTL", "ID", "001", 0, None),
    ("MCRCNUMB", "LCCN", "010", 0, None),
    ("MCRSTAT", "STATUS", LEADER, 5, 6),
    ("MCRTYPE", "TYPE", LEADER, 6, 7),
    ("MCRBLVL", "LEVEL", LEADER, 7, 8),
    ("MCRELVL", "ENCODING", LEADER, 17, 18),
    ("MCRDESC", "RULES", LEADER, 18, 19),
    ("MCENTRD", "ENTERED", "008", 0, 6),
    ("MCPDTYPE", "DATETYPE", "008", 6, 7),
    ("MCPDATE1", "DATE1", "008", 7, 11),
    ("MCPDATE2", "DATE2", "008", 11, 15),
    ("MCPCTRY", "COUNTRY", "008", 15, 18),
    ("MCILLUS", "ILLUSTRATIONS", "008", 18, 22),
    ("MCAUDNC", "AUDIENCE", "008", 22, 23),
    ("MCFORM", "FORM", "008", 23, 24),
    ("MCCONTS", "CONTENTS", "008", 24, 28),
    ("MCGOVT", "GOVERNMENT", "008", 28, 29),
    ("MCCONF", "CONFERENCE", "008", 29, 30),
    ("MCFEST", "FESTSCHRIFT", "008", 30, 31),
    ("MCINDEX", "INDEX", "008", 31, 32),
    ("MCFICT", "FICTION", "008", 33, 34),
    ("MCBIOG", "BIOGRAPHY", "008", 34, 35),
    ("MCLANG", "LANGUAGE", "008", 35, 38),
    ("MCMODIF", "MODIFIED", "008", 38, 39),
    ("MCSOURCE", "SOURCE", "008", 39, 40),
)
FIXED = {
    name: Fixed(name, tag, start, stop, code="a" if tag == "010" else "")
    for *names, tag, start, stop in NAMED
    for name in names
}


def fixed_field_rows() -> list[tuple[str, str, str]]:
    """Return both names of each fixed field, and where it is."""
    places = {LENGTH: "bytes in ISO 2709", "010": "010 $a", "001": "001"}
    return [
        (name, plain, places.get(tag) or f"{tag}/{start:02}" + _last_position(start, stop or 0))
        for name, plain, tag, start, stop in NAMED
    ]


def _last_position(start: int, stop: int) -> str:
    return f"-{stop - 1:02}" if stop > start + 1 else ""
