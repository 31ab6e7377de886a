"""A little of what `fuzzing.py` does at length, and the cases that it has found."""

from itertools import islice

import pytest

from tests import fuzzing

CARD = b"Smith, John.\n\nSleep / by John Smith. -- Boston : Ginn, 1901.\n\n242 p. ; 23 cm.\n\n"
FOUND = {
    "cards": [CARD + b"1. -- Dreams--Austria.", CARD + b"1. , by John Sleep.\n\nI. Title."],
    "isis_format": [b"if val(v40)" + b"=" * 35 + b"3 then 'x' fi"],  # took 2**35 steps
}


@pytest.mark.parametrize("target", fuzzing.SEEDS)
def test_mutations_give_only_the_parsers_own_errors(home, target):
    with fuzzing.place_in(home) as place:
        for data in [*FOUND.get(target.__name__, ()), *islice(fuzzing.inputs(target, 1969), 60)]:
            assert target(place, data) is None
