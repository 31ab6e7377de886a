"""A connection to one catalogue, which gives its records and its indexes as of one moment.

`Catalog` is built in three layers:

    searching   look-ups and browsing in the indexes
    records     the records, their past, and the desk's word on their copies
    connection  the file, the moment and the audience
"""

from store.catalog.connection import CatalogInfo
from store.catalog.searching import Catalog, Entry, Findable

__all__ = ["Catalog", "CatalogInfo", "Entry", "Findable"]
