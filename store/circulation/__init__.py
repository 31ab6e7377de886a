"""Finding the copy that the desk means, in any catalogue.

entering    the ledger's copies for a record, which is entered at its first use
barcodes    by its barcode
clashes     cards that could be taken for barcodes
titles      by its ISBN or title
fetching    those that somebody waits for
stock       every copy of a catalogue
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
