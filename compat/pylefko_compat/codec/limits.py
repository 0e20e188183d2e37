"""How much the reader accepts, and how it refuses."""

from dataclasses import dataclass
from numbers import Real

from pylefko_compat.errors import CompatError


@dataclass(frozen=True)
class Limits:
    """The most that data may unpack to, in bytes, and the deepest that they may nest."""

    max_bytes: int = 16 * 2**30
    max_depth: int = 5000

    def __post_init__(self) -> None:
        for name in ("max_bytes", "max_depth"):
            limit = getattr(self, name)
            if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) >= 1:
                raise CompatError(f"{name} must be a positive number, not {limit!r}.")


DEFAULT_LIMITS = Limits()


def damaged(detail: str) -> CompatError:
    """The error for data that R cannot have written."""
    return CompatError(f"The R data are damaged: {detail}.")


def cut_short() -> CompatError:
    """The error for data that end too soon."""
    return CompatError("The R data are cut short or damaged. Copy, download or save them again.")


def too_large(limits: Limits) -> CompatError:
    """The error for data beyond ``max_bytes``."""
    return CompatError(
        f"The R data would unpack to more than {limits.max_bytes:,} bytes, or are damaged. "
        "If they really are that large, raise max_bytes=."
    )


def too_deep(limits: Limits) -> CompatError:
    """The error for data beyond ``max_depth``."""
    return CompatError(
        f"The R data are nested more than {limits.max_depth:,} levels deep. "
        "If they really are that deep, raise max_depth=."
    )
