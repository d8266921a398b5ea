"""check.html's checker under node, and the whole page in Chromium."""

import base64
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from dodgson_exact.proof.browser import page


@pytest.fixture(scope="session")
def check_html(tmp_path_factory):
    path = tmp_path_factory.mktemp("published") / "check.html"
    path.write_bytes(page())
    return path


@pytest.fixture(scope="session")
def in_node(check_html):
    """The page's outcome for each pair of ballots and certificate, given as text or bytes."""
    node = shutil.which("node")
    if not node:
        pytest.skip("node is not on PATH")

    def encoded(content):
        if isinstance(content, str):
            content = content.encode()
        return None if content is None else base64.b64encode(content).decode()

    def run(pairs):
        cases = json.dumps([[encoded(content) for content in pair] for pair in pairs])
        command = [node, Path(__file__).with_name("run.mjs"), check_html]
        return json.loads(subprocess.check_output(command, input=cases.encode()))

    return run
