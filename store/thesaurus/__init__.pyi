# The public names of this package. Each is imported when it is first used.

from .editing import ThesaurusEditor as ThesaurusEditor
from .reading import Thesaurus as Thesaurus
from .terms import (
    BOTH as BOTH,
    COMMON as COMMON,
    DESCRIPTOR as DESCRIPTOR,
    INTERNAL as INTERNAL,
    PRECISE as PRECISE,
    RELATIONS as RELATIONS,
    REVERSES as REVERSES,
    SUBDESCRIPTOR as SUBDESCRIPTOR,
    USE as USE,
    Term as Term,
    key_of as key_of,
    place_name as place_name,
    split_precode as split_precode,
)
