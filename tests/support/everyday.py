"""The lines of the entry vocabulary, read without the code that searches by it."""

from tests.support.shell import ROOT

SUBJECTS = sorted((ROOT / "store/finding/everyday").glob("*.txt"))
NAMES = ROOT / "store/finding/other_names.txt"
FILES = [*SUBJECTS, NAMES]


def entries(paths=FILES):
    """Yield each line's file name, phrases and headings."""
    for path in paths:
        for line in path.read_text("utf-8").splitlines():
            if line and not line.startswith("#"):
                phrases, headings = line.split(" = ")
                yield path.name, phrases.split(", "), headings.split(" | ")
