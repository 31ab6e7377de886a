"""Watching a live session.

feed          keeps a terminal's latest lines
mirror        shows a feed on another terminal
"""
