"""Draw the site's figures at twice their size, to be sharp on a projector or a phone."""

import json
import os
from pathlib import Path

from sphinx.application import Sphinx


def configure_kernels(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    profile = Path(app.doctreedir, "ipython", "profile_default")
    profile.mkdir(parents=True, exist_ok=True)
    settings = {
        "InlineBackend": {"figure_formats": ["retina"]},
        "HistoryManager": {"enabled": False},
    }
    (profile / "ipython_kernel_config.json").write_text(json.dumps(settings), encoding="utf-8")
    os.environ["IPYTHONDIR"] = str(profile.parent)  # the kernels inherit it


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", configure_kernels)
    return {"parallel_read_safe": True}
