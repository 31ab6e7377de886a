# These names serve the built-in programs, and are not in the manual.

from store.describing.brief_card import brief_card as brief_card
from store.describing.card import CardLink as CardLink, CardPart as CardPart
from store.describing.languages import language_name as language_name
from store.describing.scripts import in_own_script as in_own_script
from store.search.merged import Hit as Hit, MergedList as MergedList

from .browsing import most_alike as most_alike, shelf_around as shelf_around
from .editions import Editions as Editions, listed_title as listed_title
from .grammar import is_verb_sought as is_verb_sought, parse_request as parse_request
from .interpretation import Fit as Fit, WordCount as WordCount
from .links import heading_line as heading_line, linked_search as linked_search
from .marking import Marks as Marks
from .narrowing import (
    FACETS as FACETS,
    Narrowing as Narrowing,
    Offer as Offer,
    best_offers as best_offers,
    is_meant_as_words as is_meant_as_words,
    may_be_narrowing as may_be_narrowing,
    offers as offers,
    typed_narrowing as typed_narrowing,
)
from .newest import added_last as added_last
from .numbering import number_in_series as number_in_series
from .numbers import certain_number as certain_number
from .remarks import Suggestion as Suggestion
from .searching import SearchResults as SearchResults, search as search
from .state import ORDERS as ORDERS, SearchState as SearchState
from .unfinished import search_so_far as search_so_far
from .vocabulary import is_real_word as is_real_word
