"""R's serialization format ("R Internals", section 1.8): bytes to R values, and back."""

from pylefko_compat.codec.limits import DEFAULT_LIMITS, Limits
from pylefko_compat.codec.reader import unserialize
from pylefko_compat.codec.writer import serialize

__all__ = ["DEFAULT_LIMITS", "Limits", "serialize", "unserialize"]
