import time

import pytest

from skyline_tool.web.app import create_app
from skyline_tool.web.lifetime import Lifetime
from skyline_tool.web.workspace import Workspace

HOME = "http://127.0.0.1:4321"


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("SKYPICK_HOME", str(tmp_path / "home"))
    (tmp_path / "space").mkdir()
    return create_app(Workspace(tmp_path / "space", None), Lifetime(), "secret", 4321)


@pytest.fixture
def call(app):
    def _call(path, method="GET", token="secret", base_url=HOME, query=None, **more):
        query = {"token": token} | (query or {})
        return app.test_client().open(path, base_url, query_string=query, method=method, **more)

    return _call


@pytest.fixture
def finish(call):
    """Start a job, and give its last state."""

    def _finish(path, **body):
        job = call(path, "POST", json=body).json["job"]
        while (state := call(f"/api/jobs/{job}").json)["state"] == "running":
            time.sleep(0.02)
        return state

    return _finish
