"""The one exception that users see."""


class TrailscopeError(ValueError):
    """Input or parameters that cannot serve. The message is plain text that names the cause and the remedy.

    Examples
    --------
    >>> import trailscope as ts
    >>> try:
    ...     ts.read("missing.csv")
    ... except ts.TrailscopeError as error:
    ...     print("missing.csv" in str(error))
    True
    """
