# These names serve the built-in programs, and are not in the manual.

from store.following.step import follow_all as follow_all, take_notices as take_notices

from .barcodes import is_barcode as is_barcode, with_barcode as with_barcode
from .fetching import copies_to_fetch as copies_to_fetch
from .stock import every_copy as every_copy
from .titles import (
    FoundTitle as FoundTitle,
    items_of as items_of,
    title_of as title_of,
    titles_named as titles_named,
)
