"""Why a request got no result. Each message is fit to show to whoever asked."""


class SolverError(Exception):
    """A job failed."""


class BusyError(Exception):
    """No job can be taken now, but a later try may do."""


class TooManyError(BusyError):
    """This client has its share of jobs already."""


class LostError(Exception):
    """A job's process died, or fell silent."""


class StoppedError(Exception):
    """A job was told to stop."""
