"""The command's own DataError. That one lives beside numpy, which the launcher does not load."""


class Refusal(Exception):
    """Why the command cannot go on, in one line that names the cause and the remedy."""
