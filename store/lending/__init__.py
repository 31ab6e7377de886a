"""Who has which copy, and who waits for one. It opens no catalogue, and is told of each copy.

values      a copy, a borrower, a loan, a hold, and what an action answers
closed_days the days on which nothing falls due
rules       the terms of a loan, by group and by location
ledger      the file
borrowers   finding, adding and removing borrowers, and their cards
shapes      telling an unknown card from an unknown barcode
roster      reading a spreadsheet of borrowers
enrolling   bringing the borrowers up to date with one
listing     reading loans and holds
queues      setting copies aside for holds, and letting holds lapse
standing    where each copy is, as anyone may be told
shelf       the free copies that can serve holds
undoing     taking back an action
checking    verifying the file
actions     lending, returning, renewing, holding, and losing
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
