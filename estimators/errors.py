"""The two ways in which an analysis stops on purpose."""


class AnalysisError(ValueError):
    """An analysis cannot start as asked. The message names the cause and the remedy, in the user's words."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""
