"""The refusals that let a file in a folder or archive be passed over. Any other error stops the reading."""

from trailscope.errors import TrailscopeError


class NotDataError(TrailscopeError):
    """A picture, a document or the like. Under the suffix of a data file, it is a damaged one."""


class UnreadFormatError(TrailscopeError):
    """A sound file in a format that is not read."""
