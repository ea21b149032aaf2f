"""Everything between currents and fields in space. docs/fields.md has the theory."""

from eemmom.engine.fields.incident import count, excite
from eemmom.engine.fields.observation import Observed, observe

__all__ = ["Observed", "count", "excite", "observe"]
