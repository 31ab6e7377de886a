# The public names of this package. Each is imported when it is first used.
from .criteria import Phrase as Phrase, Word as Word
from .keys import spelled_out as spelled_out
from .postings import Likeness as Likeness, Where as Where
from .requests import (
    EMPTY_WORDS as EMPTY_WORDS,
    MOST_WORDS as MOST_WORDS,
    significant_words as significant_words,
)
from .scoring import (
    Scoring as Scoring,
    like as like,
    ordered as ordered,
    score_among as score_among,
    score_words as score_words,
)
