# The public names of this package. Each is imported when it is first used.

from .conditions import Constant as Constant, Test as Test, tests_in as tests_in
from .elements import Element as Element, Fixed as Fixed
from .language import StatementListParser as StatementListParser
from .measures import (
    ABOVE as ABOVE,
    BELOW as BELOW,
    BETWEEN as BETWEEN,
    CROWDED_OUT as CROWDED_OUT,
    MOST_DISTINCT as MOST_DISTINCT,
    TOTAL as TOTAL,
    UNKNOWN as UNKNOWN,
    Characters as Characters,
    Distinct as Distinct,
    Measure as Measure,
    Occurrences as Occurrences,
    Ranges as Ranges,
    Sum as Sum,
    Tally as Tally,
)
from .profile import Profile as Profile
from .questions import BatchAnswer as BatchAnswer, Cell as Cell, Item as Item, Question as Question
from .scan import Totals as Totals
