import doctest
import importlib
import pkgutil

import pytest

import graphopt


def modules_with_examples():
    names = [module.name for module in pkgutil.walk_packages(graphopt.__path__, "graphopt.")]
    # The loaders are mapped into the package from a folder beside it, where walking does not find them.
    loaders = importlib.import_module("graphopt.loaders")
    names += [module.name for module in pkgutil.walk_packages(loaders.__path__, "graphopt.loaders.")]
    for name in sorted({*names, "graphopt.loaders"}):
        spec = importlib.util.find_spec(name)
        if ">>> " in (spec.loader.get_source(name) or ""):
            yield name


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_in_docstrings_hold(name):
    outcome = doctest.testmod(importlib.import_module(name))

    assert outcome.attempted > 0
    assert outcome.failed == 0
