"""Searching by plain words, and putting the best records first.

The file of stems has, for each stem, one posting for each record that has it in a title, a name,
a subject, a series, its contents or its summary. It also has each record's whole titles.

    keys        the stem of a word, and the key of a whole title
    postings    what a posting says of its word
    extractor   the postings of a batch of records
    stems       looking them up
    criteria    a word and a phrase, as leaves of a query
    requests    which words of a request say something
    weights     BM25, and the parameters
    feedback    what the best records say about the others
    scoring     the score of a record for a request
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
