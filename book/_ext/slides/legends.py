"""Say what a boxed result's symbols mean, since its slide stands without the derivation."""

import re
from functools import cache
from html import escape
from pathlib import Path

import yaml


@cache
def written() -> dict[str, dict[str, dict[str, str]]]:
    """The legends, by chapter and by the title of the result."""
    return yaml.safe_load(Path(__file__).with_name("legends.yml").read_text(encoding="utf-8"))


def absent(entries: dict[str, str], latex: str) -> list[str]:
    """The symbols that a legend explains, and its result does not have."""

    def bare(text: str) -> str:
        return re.sub(r"\s|\\[,;!]", "", text)

    symbols = [symbol for key in entries if key != "when" for symbol in key.split("; ")]
    return [symbol for symbol in symbols if bare(symbol) not in bare(latex)]


def _typeset(text: str) -> str:
    return re.sub(r"\$(.+?)\$", r'<span class="math">\\(\1\\)</span>', escape(text, quote=False))


def _symbols(key: str) -> str:
    # An abbreviation is upright, as in the formula.
    names = [rf"\text{{{s}}}" if s.isalpha() and len(s) > 1 else s for s in key.split("; ")]
    return _typeset("$" + r",\ ".join(names) + "$")


def legend(chapter: str, title: str, latex: str) -> str:
    """The legend as HTML. One that no longer fits its result is left out."""
    entries = dict(written().get(chapter, {}).get(title, {}))
    if not entries or absent(entries, latex):
        return ""
    when = f"<p>{_typeset(entries.pop('when'))}</p>" if "when" in entries else ""
    rows = (f"<dt>{_symbols(key)}</dt><dd>{_typeset(text)}</dd>" for key, text in entries.items())
    return f'{when}<dl class="legend">{"".join(rows)}</dl>'
