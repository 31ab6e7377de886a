"""The faults that a change brings, against trying every rule on both versions."""

import random

from store.editing.checks import faults_brought, faults_of
from store.record import identifier_in
from tests.support.records import record

LINES = [
    *("008 990101s1999", "008 990101s3999", "020 __$a9780306406157", "020 __$a9780306406158"),
    *(
        "022 __$a0317-8472",
        "100 __$aLarch, Ann",
        "130 __$aQuays",
        "245 __$aQuays",
        "245 __$cAnn Larch",
    ),
    *(
        "250 __$a2nd ed.",
        "260 __$c1999",
        "264 __$c2004",
        "260 __$c9999",
        "650 __$aFog",
        "001 7",
        "003 X",
    ),
    "999 __$c12$d12",
]


def test_a_change_brings_just_the_faults_that_were_not_there():
    chance, found = random.Random(1), 0
    for _ in range(1000):
        lines = chance.choices(LINES, k=6)
        before, after = record(*lines), record(*lines[chance.randint(0, 1) :], chance.choice(LINES))
        new = [fault for fault in faults_of(after) if fault not in faults_of(before)]
        assert faults_brought(before, after) == new
        assert identifier_in(after.pack()) == after.identifier
        found += bool(new)
    assert found > 100
