"""What a library that lends prints and counts.

pages       filling in a page to print
lists       a list as a page, a workbook or CSV
overdue     the overdue loans by group, and a slip for each borrower
sheets      the measures of sheets of labels
labels      fitting barcodes, call numbers and names to them
stock       the copies, as labels and lists name them
numbering   giving barcodes to the copies that have none
barcoded    the copies that have a barcode
scans       a stock-take's start, and what it has scanned
findings    what a stock-take has found
reports     its findings as a list
year        a year's figures, and what was never borrowed
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
