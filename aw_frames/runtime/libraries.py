"""Recognise the objects of other libraries without importing them."""

import sys


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Test a class by name: if its library is not loaded, nothing is an instance of it."""
    return isinstance(value, tuple(getattr(sys.modules.get(module), x, ()) for x in classes))
