"""Changing catalogues.

`load` drives the work and `report` tells of it. Worker processes parse and compress records
and take their keys (`preparing`); this process numbers and writes them (`editor`), inside one
all-or-nothing `transaction`.
"""
