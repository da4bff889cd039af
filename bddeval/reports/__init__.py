"""Results as documents: tables in Markdown and LaTeX, and a page for a browser."""

# These are here so that a command can offer them and still start without the rest.
DOCUMENT_FORMATS = ("markdown", "latex", "html")
SIGNIFICANT = 4
MOST_SIGNIFICANT = 10  # the value of mre has 11 proven digits
PICTURE_SECONDS = 2

_BY_EXTENSION = {"md": "markdown", "markdown": "markdown", "tex": "latex", "html": "html", "htm": "html"}


def document_format(format: str | None, path: str | None) -> str | None:
    """The one that is given, or else that of the path's extension. None if that is no document's."""
    if format is None and path and "." in path:
        return _BY_EXTENSION.get(path.rpartition(".")[2].lower())
    return format if format in DOCUMENT_FORMATS else None
