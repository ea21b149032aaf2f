"""The engine's inner loops. Only the compiler imports these modules: see `engine.jit`.

Compiled code is keyed on the source here and in `jit`, so take constants from nowhere else.
"""

import os

from eemmom.engine.jit import Library

kernels = Library(__name__, os.path.dirname(__file__))
