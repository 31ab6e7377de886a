"""BROWSER2: looking through the indexes (William Harrelson, in The CIMARON System, 1971).

`dialogue` is the program, `window` and `save_area` are its two displays, and `batch` is
`tms browse`.
"""

LINES = 10
"""How many entries are shown at a time."""
