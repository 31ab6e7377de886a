"""Telling on standard error how a load or an upgrade is going.

findings    a line for each faulty record, and the file of those that are rejected
bars        the same, with a bar for each stage
notices     only what a short change has to tell
"""
