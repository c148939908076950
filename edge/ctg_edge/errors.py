"""The one exception that reaches a user."""


class InputError(Exception):
    """Bad input. The message names the file or setting, and the cause; commands print it and exit 2."""
