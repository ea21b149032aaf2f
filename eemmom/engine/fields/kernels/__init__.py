"""The inner loops of far and near fields. Only the compiler imports these modules."""

import os

from eemmom.engine.jit import Library

kernels = Library(__name__, os.path.dirname(__file__))
