"""Hypothesis draws on the constants of the modules that are loaded. Loading them all first gives a
seeded test the same examples, whichever tests ran before it."""

import importlib
import pkgutil

import eemmom

for module in pkgutil.walk_packages(eemmom.__path__, "eemmom."):
    importlib.import_module(module.name)
