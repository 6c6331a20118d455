"""A course with `foundations` alone, made once and copied for each test that changes it."""

import shutil

import pytest

from reliability.__main__ import main
from reliability.classroom import authoring


@pytest.fixture(scope="session")
def new_course(tmp_path_factory):
    made = tmp_path_factory.mktemp("made") / "course"
    with pytest.MonkeyPatch.context() as patch:
        only = [path for path in authoring.shipped() if path.stem == "foundations"]
        patch.setattr(authoring, "shipped", lambda: only)
        assert main(["assign", str(made), "--seed", "7"]) == 0
    return lambda: shutil.copytree(made, tmp_path_factory.mktemp("term") / "my [course]")
