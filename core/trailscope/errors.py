"""The one exception that users see."""


class TrailscopeError(ValueError):
    """Input or parameters that cannot serve. The message is plain text that names the cause and the remedy."""
