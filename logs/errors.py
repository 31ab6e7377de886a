"""What can go wrong with reading logs. Every message is fit to show to a user."""


class LogError(Exception):
    """A monitor file or the search log is missing, damaged, or from a newer TMS."""


class AmbiguousId(LogError):
    """The end of an id fits several sessions."""
