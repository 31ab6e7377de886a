# The public names of this package. Each is imported when it is first used.

from . import roles as roles
from .books import as_book as as_book, kind_of as kind_of
from .copies import (
    Copy as Copy,
    Holdings as Holdings,
    Shelving as Shelving,
    shelving_of as shelving_of,
)
from .description import (
    TITLE_SUBFIELDS as TITLE_SUBFIELDS,
    is_publication as is_publication,
    publication_fields as publication_fields,
    readable as readable,
    tagged_rows as tagged_rows,
    trimmed as trimmed,
)
from .languages import (
    language_code as language_code,
    language_codes as language_codes,
    language_name as language_name,
)
from .materials import MATERIALS as MATERIALS, material_of as material_of
from .roles import AUTHOR as AUTHOR, NAME_TAGS as NAME_TAGS, roles_of as roles_of
from .statuses import CopyStatus as CopyStatus
from .styles import STYLES as STYLES

# isort: split
# The rest serve the built-in programs, and are not in the manual.
from .styles.references import References as References
from .whereabouts import state_of as state_of
