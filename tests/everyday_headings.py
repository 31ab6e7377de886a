"""Name each heading of the entry vocabulary that no real record has.

    python -m tests.everyday_headings FILE...

Run it after changing store/finding/everyday or other_names.txt. It reads too many records to be
part of the suite.
"""

import gzip
import lzma
import sys
from pathlib import Path

from pymarc import MARCReader

from store.folding import fold
from tests.support.everyday import NAMES, SUBJECTS, entries

SUBJECT_TAGS = ("600", "610", "611", "630", "650", "651")
LC_THESAURI = ("0", "1")  # the second indicator: LCSH, and LC's headings for children
SUBDIVISIONS = "vxyz"


def parts_of(field):
    """Return the main heading and its subdivisions, folded."""
    parts = [""]
    for code, value in field.subfields:
        if code in SUBDIVISIONS:
            parts.append(value)
        elif code.isalpha():
            parts[-1] += f" {value}"
    return tuple(map(fold, parts))


def headings_in(path):
    """Yield every heading of a compressed file, and each that is left as subdivisions come off.

    A person's is also yielded as a string, and as each run of words that begins it.
    """
    with (gzip if path.suffix == ".gz" else lzma).open(path) as file:
        for record in MARCReader(file):
            for field in record.get_fields(*SUBJECT_TAGS):
                if field.indicator2 in LC_THESAURI:
                    parts = parts_of(field)
                    yield from (parts[:length] for length in range(1, len(parts) + 1))
            for field in record.get_fields("100", "600"):
                words = parts_of(field)[0].split()
                yield from (" ".join(words[:length]) for length in range(1, len(words) + 1))


def main():
    real = {heading for name in sys.argv[1:] for heading in headings_in(Path(name))}
    wanted = {heading for _, _, headings in entries(SUBJECTS) for heading in headings}
    absent = [heading for heading in wanted if tuple(map(fold, heading.split(" -- "))) not in real]
    people = {heading for _, _, headings in entries([NAMES]) for heading in headings}
    absent += [heading for heading in people if fold(heading) not in real]
    total = len(wanted) + len(people)
    print(*sorted(absent), f"{len(absent)} of {total} headings are in no record.", sep="\n")
    sys.exit(bool(absent))


if __name__ == "__main__":
    main()
