"""Searching: one query tree, one evaluator, and one kind of result list.

query         the tree that a grammar builds
evaluation    answering a tree, or plain words
results       the list: paging, sorting, facets, ranking and export
merged        the lists of several catalogues, read as one
facets        counting and finding the values of a facet, which `facet_values` names
facet_table   each record's values of the facets, in memory
availability  the records with a copy on the shelf
bookmarks     finding records again after their catalogue is loaded anew
lasting       a name for a record that outlasts its number, for addresses
sorting       the keys by which a list is sorted
syntax        tokens and syntax errors, for the programs' parsers
"""
