"""The ways in which a call to Skyline fails."""


class SkylineError(Exception):
    """A call failed. The text is a sentence for the user."""


class RefusedError(SkylineError):
    """Skyline answered with an error, and can take further calls."""


class NoAnswerError(SkylineError):
    """The pipe is closed or hung. A write may still be applied, so it is never sent again."""
