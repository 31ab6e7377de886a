# The public names of this package. Each is imported when it is first used.

from .correcting import with_imprint as with_imprint, with_title as with_title
from .editor import require_editable as require_editable
from .merging import with_field as with_field
from .typed import as_typed as as_typed
