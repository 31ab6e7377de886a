# The public names of this package. Each is imported when it is first used.
from .finding import (
    Duplicate as Duplicate,
    duplicates_in as duplicates_in,
    duplicates_of as duplicates_of,
)
from .merging import merge_records as merge_records
