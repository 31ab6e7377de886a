# These names serve the built-in programs, and are not in the manual.

from .lists import Listing as Listing, list_format as list_format
from .overdue import overdue_in as overdue_in
from .scans import StockTake as StockTake
