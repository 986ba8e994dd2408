"""The owner's file, laid over the built-in diseases, places and sources."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel holds templates/ and static/ inside the package, a checkout beside it.
_HOME = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
TEMPLATES = _HOME / "templates"
STATIC = _HOME / "static"
CATALOGUES = PACKAGE / "config" / "locale"
