"""What each error from Redis means: wait and try again, or tell a person."""

from redis import exceptions

from onparity_core.values.errors import InputError, OnparityError

ERRORS = (exceptions.RedisError, exceptions.RedisClusterException)


class FailingOverError(exceptions.RedisError):
    """The sentinels are changing the primary."""


_UNREACHED = (exceptions.ConnectionError, exceptions.TimeoutError, exceptions.RedisClusterException)
_MOVING = (
    exceptions.ClusterError,
    exceptions.TryAgainError,
    exceptions.AskError,
    exceptions.ReadOnlyError,
    FailingOverError,
)
_MOVING_TEXTS = ("READONLY", "UNBLOCKED", "MASTERDOWN", "WAIT cannot be used with replica")
_PASSING_TEXTS = ("BUSY ", "MISCONF", "NOREPLICAS", "LOADING", "Script killed")


class UnconfirmedError(exceptions.RedisError):
    """Too few replicas have what was just written or read."""


def is_unreached(error: Exception) -> bool:
    return isinstance(error, _UNREACHED) and not isinstance(error, exceptions.BusyLoadingError)


def is_moving(error: Exception) -> bool:
    """The key's slot, or the primary, is on its way to another node."""
    return isinstance(error, _MOVING) or str(error).startswith(_MOVING_TEXTS)


def passes(error: Exception) -> bool:
    return (
        isinstance(error, (*_UNREACHED, exceptions.OutOfMemoryError, UnconfirmedError))
        or is_moving(error)
        or str(error).startswith(_PASSING_TEXTS)
    )


def lasting(error: Exception, server: str) -> OnparityError | None:
    """The fault to raise, unless waiting may mend it."""
    for each in (error, error.__cause__):
        if isinstance(each, exceptions.AuthenticationError):
            return InputError(f"Redis at {server} refused the password")
        if isinstance(each, exceptions.NoPermissionError):
            return InputError(f"the ACL of Redis at {server} is too narrow: {each}")
    return None if passes(error) else OnparityError(f"Redis at {server} answered: {error}")


def gave_up(error: Exception, server: str) -> OnparityError:
    if is_unreached(error):
        return OnparityError(f"cannot reach Redis at {server}: {error}")
    if isinstance(error, exceptions.OutOfMemoryError):
        return OnparityError(f"Redis at {server} is full: run `onparity export --trim` ({error})")
    return OnparityError(f"Redis at {server} takes no work now: {error}")
