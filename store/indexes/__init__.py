"""Indexes: which keys a record has, and how they are stored and found.

A *definition* says which subfields feed an index, and names the *scheme* that makes keys of
their text. The *extractor* applies the definitions to a record.

All the indexes of a catalogue share one sorted table, each key filed under its index's code
(`AU/FREUD SIGMUND 1856 1939`). An *alias* is found by a search but not shown in a browse
(`TI~THE INTERPRETATION OF DREAMS`). Three tables hold them:

    entries   every key, with its record numbers if they are few
    lists     the record numbers of the other keys, as Roaring bitmaps; apart, because SQLite
              reads a whole row to compare a key, and large rows would slow every look-up
    blocks    for each run of about 128 neighbouring keys, the union of their records

A part key matches a span of that table: the union of the blocks that the span covers and of
the entries at its two ragged ends. `'AU/S'` thus costs some hundreds of rows, not 30,000.
"""
