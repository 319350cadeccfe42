"""Florian: logical risk analysis of fault trees and other Boolean risk models.

The public interface is the names in `__init__.pyi`. Everything in the subpackages may change. Each name is imported
when it is first used, so that a command loads only what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
