"""The soil's inner loops. Only the compiler imports these modules: see `engine.jit`."""

import os

from eemmom.engine.jit import Library

kernels = Library(__name__, os.path.dirname(__file__))
