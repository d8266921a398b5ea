"""Run a notebook in a kernel, and show it as a page. A cell that fails ends the build."""

import os
import re
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbconvert import MarkdownExporter

from manual import ROOT


def write_notebook_page(path: Path) -> None:
    """Write NAME.ipynb.md and its pictures beside NAME.ipynb."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        # Sockets in the folder, so that the kernel listens on no port.
        manager = AsyncKernelManager(transport="ipc", ip=f"{folder}/kernel")
        client = NotebookClient(notebook, km=manager)
        client.execute(cwd=folder, env=environment, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":  # Progress bars are of no use afterwards.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    text, resources = MarkdownExporter().from_notebook_node(notebook, {"unique_key": path.stem})
    for name, picture in resources["outputs"].items():
        path.with_name(name).write_bytes(picture)
    text = re.sub(r"<table[^>]*>", "<table>", text)  # The theme styles only plain tables.
    download = f'<p><a href="{path.name}" download>Download this notebook</a></p>'
    Path(f"{path}.md").write_text(f"{text}\n\n{download}\n", "utf-8")
