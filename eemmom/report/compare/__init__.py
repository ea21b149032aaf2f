"""How two reports differ: text exactly, and numbers within a tolerance."""

from eemmom.report.compare.differences import Difference, compare

__all__ = ["Difference", "compare"]
