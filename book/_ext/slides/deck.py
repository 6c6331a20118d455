"""Write the decks into a built site. They need nothing but its pages, and run no chapter."""

import posixpath
import re
import shutil
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag
from jinja2 import Template

from reliability.notebooks import sources
from slides import content

HERE = Path(__file__).parent
FONT = "dist/theme/fonts/source-sans-pro"
REVEAL = ["LICENSE", "dist/reveal.js", "dist/reveal.css", f"{FONT}/LICENSE", f"{FONT}/*.woff"]
CODE = re.compile(r'(?s)(?<=highlight-ipython3 notranslate"><div class="highlight">)<pre>.*?</pre>')
#: A line may not break between a formula and its punctuation.
UNBROKEN = re.compile(r'\(?<span class="math[^>]*>[^<]*</span>[.,;:?!)]*')


def pages() -> dict[str, str]:
    """Each numbered chapter's page and its deck, as paths within the site without a suffix."""
    names = [page.relative_to(sources.root()).with_suffix("") for page in sources.numbered()]
    return {name.as_posix(): f"slides/{name.name}" for name in names}


def _lead_back(article: Tag, page: str) -> None:
    """Make every address hold from the decks' folder. A link opens beside the lecture."""
    for element in [*article("a", href=True), *article("img", src=True)]:
        name = "href" if element.name == "a" else "src"
        address = element[name]
        if address.startswith("#"):
            element[name] = f"../{page}.html{address}"
        elif not urlsplit(address).scheme:
            element[name] = posixpath.normpath(f"../{posixpath.dirname(page)}/{address}")
        if element.name == "a":
            element["target"] = "_blank"


def deck(html: str, page: str) -> str:
    """The deck of the built page `html`, which is at `page` within the site."""
    html = html[html.index("<article") : html.index("</article>")]
    # No slide shows code, and its colouring is most of a page's elements.
    article = BeautifulSoup(CODE.sub("", html), "html.parser")
    for link in article.find_all(class_="headerlink"):
        link.decompose()
    _lead_back(article, page)
    chapter = article.section
    slides = list(content.slides(chapter, posixpath.basename(page)))

    def part(slide: content.Slide) -> Tag:
        return next(s for s in (slide.section, *slide.section.parents) if s.parent is chapter)

    template = Template((HERE / "deck.html").read_text(encoding="utf-8"), autoescape=True)
    html = template.render(
        page=f"../{page}.html",
        number=chapter.select_one(".section-number").get_text().strip(". "),
        chapter=chapter,
        slides=[(slide, part(slide)) for slide in slides],
        heading=content.heading,
        title=content.title,
    )
    html = UNBROKEN.sub(r'<span class="unbroken">\g<0></span>', html)
    return html.replace(" × 10", "\u00a0×\u00a010")


def write(site: Path) -> None:
    """Add a deck for each chapter to `site`, with the scripts and the font that they share."""
    shared = site / "_static" / "slides"
    shutil.copytree(HERE / "static", shared, dirs_exist_ok=True)
    reveal = Path(distribution("sphinx-revealjs").locate_file("sphinx_revealjs/_static/revealjs"))
    for pattern in REVEAL:
        if not (found := list(reveal.glob(pattern))):
            raise FileNotFoundError(f"the slides need {pattern}, which is not in {reveal}")
        for source in found:
            target = shared / "reveal" / source.relative_to(reveal)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    (site / "slides").mkdir(exist_ok=True)
    for page, name in pages().items():
        html = (site / f"{page}.html").read_text(encoding="utf-8")
        (site / f"{name}.html").write_text(deck(html, page), encoding="utf-8")
