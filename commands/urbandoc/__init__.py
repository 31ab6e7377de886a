"""URBANDOC: indexing under a thesaurus, searching by descriptors, and the published index.

search/, editing/, thesaurus/, decks/, publishing/    one package for each kind of work
reference     a record as URBANDOC sees it
codes         the error codes
dialogue      the program's main prompt
batch         `tms urbandoc`, with `batch_reports` and `batch_options`
"""
