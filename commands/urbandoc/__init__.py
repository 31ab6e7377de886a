"""URBANDOC: indexing under a thesaurus, searching by descriptors, and the published index.

reference, edits        a record as URBANDOC sees it, and changing one
codes, validation       the error codes; checking headings against the thesaurus
requests, expansion     a request's tree, and the same multiplied out
search, retrieval       finding references, and the Retrieval Report
request_cards, input_cards, term_cards     the three kinds of deck
update, units, renaming     posting a deck of references; changing a heading everywhere
listings, postings      the thesaurus and the inverted file, printed
issue, page             the Input Index, as text and as HTML
answering, upkeep       what the session and the shell share
dialogue, finding, worksheet, vocabulary, decks      the session
batch, batch_*, shell                      the shell
"""
