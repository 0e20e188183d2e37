"""The harness: replay recorded lefko3 calls, and compare pylefko's results with lefko3's."""

from pylefko.validation.assertion import assert_lefko_equal
from pylefko.validation.calls import replay

__all__ = ["assert_lefko_equal", "replay"]
