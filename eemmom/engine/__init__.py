"""From a mesh and its runs to solutions. docs/theory.md has the method."""

from eemmom.engine.runs import segments, solve
from eemmom.engine.solver import memory_needed

__all__ = ["memory_needed", "segments", "solve"]
