"""The error that bad input to a fit or a simulation raises."""


class FitInputError(ValueError):
    """Bad data or options. The message names the place and the cause."""
