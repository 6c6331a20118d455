"""Give each chapter a deck of slides, lifted from its built page, and a link to it."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from slides import deck


def link(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if name := deck.pages().get(page):
        address = context["pathto"](f"{name}.html", 1)
        line = f'<p class="slides-link"><a href="{address}">Slides for this chapter</a></p>'
        context["body"] = context["body"].replace("</h1>", f"</h1>{line}", 1)


def write(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and not error:
        deck.write(Path(app.outdir))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", link)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}
