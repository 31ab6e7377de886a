# The public names of this package. Each is imported when it is first used.

from . import ranking as ranking, references as references
from .inverted import Match as Match, SearchTerm as SearchTerm
from .ranking import MOST_WORDS as MOST_WORDS, significant_words as significant_words
from .references import (
    are_among as are_among,
    common as common,
    distinct as distinct,
    merged as merged,
    united as united,
)
from .spelling import (
    MOST_RESPELLED as MOST_RESPELLED,
    nearest_surnames as nearest_surnames,
    nearest_words as nearest_words,
)
from .stemming import differ_only_in_number as differ_only_in_number, stem as stem
from .terms import Range as Range, RecordTerm as RecordTerm, terms_of as terms_of
from .tokens import (
    COMMON_WORDS as COMMON_WORDS,
    LETTER_NAMES as LETTER_NAMES,
    is_unspaced as is_unspaced,
    pieces_of as pieces_of,
    words_of as words_of,
)
