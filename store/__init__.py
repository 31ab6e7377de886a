"""Catalogues: the record, file formats, loading, keys, indexes and result sets.

Everything here is synchronous and knows nothing of terminals. Start at `library.Library`
to read, and at `loading.load` to write.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
