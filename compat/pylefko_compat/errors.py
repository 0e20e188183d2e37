"""The one error of this package."""


class CompatError(ValueError):
    """A file or a value cannot be carried. The message is written for the user."""
