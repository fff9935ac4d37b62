"""The shipped plants, the library of named instances, and the generators of random plants."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports, refuse_bare_import

refuse_bare_import(__name__)

if TYPE_CHECKING:
    from tbsmip.instances.best_known import BestKnown as BestKnown
    from tbsmip.instances.library import Instance as Instance
    from tbsmip.instances.library import suite as suite

__all__, __getattr__, __dir__ = lazy_exports(__name__, BestKnown="best_known", Instance="library", suite="library")
