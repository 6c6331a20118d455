"""Choose what a built chapter gives to its slides. `static/layout.js` then fits it to the screen.

The opening section, the decision and the summary are taken whole. The other sections give their
figures, boxed results, predictions, explorers and mechanisms, and the numbered equations that
define a term or that the summary cites.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from bs4 import Tag

from slides.legends import legend

WHOLE = re.compile(r"The decisions?|The verdict|Summary")
LEFT_OUT = re.compile(r"Further reading|Exercises")
LIVE = ".explorer, .mechanism"
PROSE = "p, ul, ol, dl, table, blockquote, .equation, div.math, .text_plain"
#: What is shown of a cell's output. The rest is the record of a check.
OUTPUTS = f"figure, table, .result, .equation, div.math, .text_plain, {LIVE}"
SCENE = 100  # characters; a shorter passage leans on the one before

#: Blocks that are read together, such as a sentence and its equation.
Passage = list[Tag]


@dataclass(frozen=True)
class Slide:
    """A `main` part, and what stands `beside` it. Text may run on to more slides."""

    kind: str
    section: Tag
    main: str
    beside: str = ""


def heading(section: Tag) -> Tag:
    return section.find(re.compile(r"^h\d$"))


def title(section: Tag) -> str:
    """A section's heading, without its number."""
    return re.sub(r"^[\d.]+\s", "", heading(section).get_text())


def _is(block: Tag, selector: str) -> bool:
    return block.css.match(selector)


def _blocks(section: Tag) -> Iterator[Tag]:
    """What a section holds before its subsections, taken out of cells and wrappers."""
    for child in section.find_all(recursive=False):
        if _is(child, ".cell, .pst-scrollable-table-container"):
            found = child.select(OUTPUTS)
            inside = {id(part) for whole in found for part in whole.select(OUTPUTS)}
            yield from (part for part in found if id(part) not in inside)
        elif _is(child, f"{PROSE}, figure, .aims, .result, .prediction, .outcome"):
            yield child


def _prediction(box: Tag, outcome: Tag, section: Tag, asked: bool) -> Slide:
    """The question. Its answer waits for a button or, when it is `asked` again, the next key."""
    form = box.form
    right = int(form["data-answer"])
    question = "".join(map(str, box.select(":scope > :not(form, .admonition-title)")))
    choices = "".join(
        f"<li{' class=right' * (number == right)}>{choice.decode_contents()}</li>"
        for number, choice in enumerate(form.select("label > span"), 1)
    )
    why = "".join(map(str, outcome.select("details > :not(summary, .outcome-verdict)")))
    label = "Was your prediction right?" if asked else "Predict"
    return Slide(
        "outcome" if asked else "prediction",
        section,
        f'<p class="label">{label}</p>{question}<ol class="choices">{choices}</ol>'
        '<div class="reply"><button type="button">Show the answer</button>'
        f'<div class="why{" fragment" * asked}">'
        f'<p class="label">The answer is ({chr(ord("a") + right - 1)})</p>{why}</div></div>',
    )


def _continues(before: Tag, block: Tag) -> bool:
    if not (_is(before, PROSE) and _is(block, PROSE)):
        return False
    if block.name != "p":
        return before.name not in ("ul", "ol", "table")
    unfinished = before.name == "p" and not re.search(r"[.?!][)”]?\s*$", before.get_text())
    names_it = before.name == "div" and block.get_text().startswith(("This is ", "These are "))
    return unfinished or names_it or block.get_text()[:1].islower()


def _passages(section: Tag) -> list[Passage]:
    passages: list[Passage] = []
    for block in _blocks(section):
        if passages and _continues(passages[-1][-1], block):
            block["data-continues"] = ""
            passages[-1].append(block)
        else:
            passages.append([block])
    return passages


def _scene(passages: list[Passage], k: int) -> range:
    """The passages that set the scene for the one at `k`."""
    start, length = k, 0
    while start and length < SCENE and _is(passages[start - 1][0], PROSE):
        start -= 1
        length += sum(len(block.get_text()) for block in passages[start])
    return range(start, k)


def _defines(passage: Passage) -> bool:
    return any(block.find(id=re.compile("^term-")) for block in passage)


def _wanted(passages: list[Passage], cited: set[str]) -> Iterator[int]:
    """The prose that goes with an explorer, a prediction or an equation that must be shown."""
    for k, passage in enumerate(passages):
        numbered = {block.get("id") for block in passage if _is(block, ".equation")}
        if _is(passage[0], f".prediction, {LIVE}"):
            yield from _scene(passages, k)
        if _is(passage[0], LIVE):
            later = [j for j in range(k + 1, len(passages)) if not _is(passages[j][0], ".outcome")]
            yield from (j for j in later[:1] if passages[j][-1].name == "ul")  # things to try
        if (numbered and _defines(passage)) or numbered & cited:
            yield k
            if k and _is(passages[k - 1][-1], "div.math"):  # the step that it starts from
                yield k - 1


def _own_slide(block: Tag, section: Tag, chapter: str) -> Slide | None:
    if _is(block, "figure"):
        return Slide("figure", section, str(block.img), block.figcaption.decode_contents())
    if _is(block, ".result"):
        name = block.select_one(".admonition-title").get_text()
        latex = " ".join(formula.get_text() for formula in block.select(".math"))
        return Slide("result", section, str(block), legend(chapter, name, latex))
    if _is(block, LIVE):
        return Slide("live", section, str(block))
    if _is(block, ".aims"):
        return Slide("aims", section, str(block))
    if _is(block, ".prediction"):
        outcome = section.select_one(f"[data-prediction='{block.form['id']}']").parent
        return _prediction(block, outcome, section, asked=False)
    if _is(block, ".outcome"):
        box = section.find("form", id=block.details["data-prediction"]).parent
        return _prediction(box, block, section, asked=True)
    return None


def _slides_of(section: Tag, chapter: str, whole: bool, cited: set[str]) -> Iterator[Slide]:
    passages = _passages(section)
    passages.sort(key=lambda passage: _is(passage[0], ".aims"))  # after the whole question
    wanted = set(_wanted(passages, cited))
    parts: list[Slide | str | None] = []  # what is left out ends a slide
    for k, passage in enumerate(passages):
        # A mechanism needs the whole slide, so its caption goes before.
        if _is(passage[0], ".mechanism"):
            caption = passage[0].find(class_="mechanism-caption").extract()
            caption["data-continues"] = ""
            watch = f'<p class="label">What to watch</p>{caption}'
            parts.insert(len(parts) - len(_scene(passages, k)), watch)
        if slide := _own_slide(passage[0], section, chapter):
            parts.append(slide)
        else:
            parts.append("".join(map(str, passage)) if whole or k in wanted else None)
    for is_prose, run in groupby(parts, lambda part: isinstance(part, str)):
        if is_prose:
            yield Slide("text", section, "".join(run))
        else:
            yield from filter(None, run)
    for subsection in section.find_all("section", recursive=False):
        yield from _slides_of(subsection, chapter, whole, cited)


def slides(page: Tag, chapter: str) -> Iterator[Slide]:
    """The slides of a chapter's outermost section, in its order."""
    sections = page.find_all("section", recursive=False)
    links = [link for each in sections if title(each) == "Summary" for link in each("a")]
    cited = {link["href"].partition(f"/{chapter}.html#")[2] for link in links}
    for k, section in enumerate(sections):
        if not LEFT_OUT.fullmatch(title(section)):
            whole = k == 0 or bool(WHOLE.fullmatch(title(section)))
            yield from _slides_of(section, chapter, whole, cited)
