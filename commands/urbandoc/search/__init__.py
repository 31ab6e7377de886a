"""Searching by descriptors.

grammar       parses a request into the store's query tree
descriptors   finds the records for each criterion, with the thesaurus
expansion     multiplies a request out, as URBANDOC printed it
answers       joins these, for typed, saved and punched requests
report        lays out the Retrieval Report
postings      lists the descriptors in use
dialogue      FIND and its companions in a session
batch         `tms urbandoc search`
"""
