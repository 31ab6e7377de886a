"""The first promise: commands, flags, settings and plug-in names stay."""

from tests.promises.interface import missing, offered, pinned


def test_nothing_that_was_offered_is_gone():
    assert missing(pinned(), offered()) == {}


def test_whatever_is_new_has_been_pinned():
    assert missing(offered(), pinned()) == {}, "run python -m tests.promises.interface"
