"""A patron's search, in plain words. Every way in that takes such words is thin over it.

Start at `SearchState`, which says what is wanted, and `search`, which answers it.

    state           words, limits, order and page as one value; and as a line
    marking         the words of a text that a search matched
    searching       a state answered from one catalogue or several
    unfinished      a line that is still being typed
    editions        a list in which the editions of a work are one hit
    studies         lines that ask for the books about a work
    series          a series in its order
    volumes         lines that have the number of a volume or an edition
    numbering       a record's number in a series
    narrowing       a limit on a list, and the limits that are worth offering
    interpreting    what the words mean in one catalogue: the steps that are tried in turn
    loosening       leaving words out, or saying that the book is not held
    meaning/        the subjects that are near a line in meaning, with an optional extra
    topics          what a sentence is about
    sentences       telling a sentence from a title
    vagueness       which words may be left out
    related         the subjects that the best records share
    remarks         saying what was added
    ordering        the best records first
    authorship      an author's books, and a work's editions, before those about them
    people          which of some namesakes a line means
    mending         a misspelt line, by the titles and names that it then finds
    guesses         how likely it is that each respelling of a line was meant
    slips           the words that a typed word may be a slip for
    chance          whether records have a line's words together, or only by chance
    passages        the records that have some words in one title, clause or entry
    matching        the records that have every concept, and those whose very title it is
    interpretation  what one catalogue made of a line
    concepts        the terms in groups, each with what else may stand for it
    senses          the subject headings that stand for some words
    references      the library's own see-references
    vocabulary      everyday words and the headings that they mean
    forms           words of audience and form
    framing         words such as `facts about`, which are put round a topic
    spellings       one term, however a record may spell it
    numbers         an ISBN, a call number and the like
    grammar         a line as terms and limits
    links           the search that a part of a card leads to
    browsing        the shelf and similar books
    newest          the books that came last
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
