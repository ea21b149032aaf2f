"""From a mesh and its runs to solutions. docs/theory.md has the method."""

from eemmom.engine.runs import segments, solve
from eemmom.engine.solver import memory_needed
from eemmom.engine.sweep import FAST_SWEEP_FROM

__all__ = ["FAST_SWEEP_FROM", "memory_needed", "segments", "solve"]
