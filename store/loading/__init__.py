"""Changing catalogues.

`load` drives the work, and `report` tells of it. Worker processes parse and compress records and
take their keys (`preparing`). This process accounts for each record of a file (`filing`), numbers
and writes it (`editor`) and gathers its keys (`indexing`), in one all-or-nothing `transaction`.
The `journal` keeps what is replaced. `revising` has a cataloger's changes, `upkeep` and `upgrade`
the others, and `checking` verifies the result.
"""
