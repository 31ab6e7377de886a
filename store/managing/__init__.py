"""What a librarian does to a whole catalogue of a `Library`.

load          loads files into it, by the steps of `store.loading`
labelled      keeps the barcodes that were given here, when a load replaces it
upkeep        deletes records, and rebuilds indexes
checking      verifies it
"""
