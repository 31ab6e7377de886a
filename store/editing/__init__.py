"""Changing records.

editor        `RecordEditor`, a working copy of one record
typed         a field as a cataloger types it
correcting    a title or an imprint from plain text
merging       two people's changes to one record
revising      `Reviser`, the transaction that stores changes, and undo
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
