"""A little of what `fuzzing.py` does at length, and the cases that it has found."""

from itertools import islice

import pytest

from tests import fuzzing

FOUND = {}


@pytest.mark.parametrize("target", fuzzing.SEEDS)
def test_mutations_give_only_the_parsers_own_errors(home, target):
    with fuzzing.place_in(home) as place:
        for data in [*FOUND.get(target.__name__, ()), *islice(fuzzing.inputs(target, 1969), 60)]:
            assert target(place, data) is None
