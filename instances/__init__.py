"""The shipped plants, and the generator of random ones."""

from tbsmip.lazy import refuse_bare_import

refuse_bare_import(__name__)
