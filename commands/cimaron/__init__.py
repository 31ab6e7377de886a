"""CIMARON2: Boolean searching (Arjun K. Aiyer, The CIMARON System, Berkeley, 1971).

A request goes through `tokens` and `parser` to `search`. `dialogue` chooses a catalogue, and
`request_loop` then takes requests, with its `prompts` and the `listing` that a search leaves.
`plain_words` makes a request of words without keys, and `explaining` helps with one that finds
nothing. `batch` is `tms search`.
"""
