"""Which outputs a committed notebook stores. nbval compares exactly these."""

import copy

from nbformat import NotebookNode

WIDGET = "application/vnd.jupyter.widget-view+json"
TEXT = ("text/plain", "text/markdown", "text/latex", "text/html")


def printed(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """The text among a cell's outputs: no figures, no stderr, no object addresses.

    A cell that shows a widget stores nothing, as the front end decides where its text goes.
    """
    if any(WIDGET in output.get("data", {}) for output in outputs):
        return []
    kept: list[NotebookNode] = []
    for output in copy.deepcopy(outputs):
        if output.output_type == "stream" and output.name == "stdout":
            earlier = next((other for other in kept if other.output_type == "stream"), None)
            if earlier is None:
                kept.append(output)
            else:
                earlier.text += output.text
        elif "data" in output:
            if any(kind.startswith("image/") for kind in output.data):
                continue
            plain = output.data.get("text/plain", "")
            if " at 0x" not in plain and not plain.startswith("<Figure size"):
                output.data = {kind: output.data[kind] for kind in TEXT if kind in output.data}
                output.metadata = {}
                kept.append(output)
    return kept
