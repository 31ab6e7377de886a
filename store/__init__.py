"""Catalogues: the record, file formats, loading, keys, indexes and result sets.

Everything here is synchronous and knows nothing of terminals. Start at `library.Library`
to read, and at `loading.load` to write.
"""
