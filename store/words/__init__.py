"""Searching by words: Intrex's inverted file, and spelling.

A record's *terms* are its title, each heading and keyword, and each sentence of its abstract.
The file holds every word as it is written, with the term that it stands in and its place there.
Stems are not stored. A stem is the beginning of its words, so they are neighbours in the file
and are gathered when they are sought: an exact word, a plural and a stem cost alike.

    terms, tokens   a record's terms and authors; the words of a text
    splitting       the words of many texts at once
    stemming        Lovins's endings, and plurals
    extractor       the postings of a batch of records
    references      what a posting says, and the algebra of lists of them
    inverted        looking words up
    spelling        the nearest words to one that finds nothing
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
