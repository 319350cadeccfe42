"""One module for each kind of result, with its `blocks` for people, its `table` for CSV and its `keys` for JSON."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
