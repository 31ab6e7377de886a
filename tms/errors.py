"""The supervisor's own failures. Every message is fit to show to a user."""


class SetupError(Exception):
    """TMS cannot start as it is set up: a bad setting, a port in use."""
