"""Speak to a panel as its script in the browser does."""

import json

from eegkit import InputError


def ask(panel, node, name, *args, buffers=(), size=None):
    """`node` is a widget's number, or its kind. A refusal is raised."""
    if isinstance(node, str):
        node = next(int(n) for n, about in nodes(panel).items() if about["kind"] == node)
    replies = []
    panel.send = lambda reply, pieces: replies.append((reply, pieces))
    panel._handle_custom_msg({"node": node, "name": name, "args": args, "size": size}, buffers)
    [(reply, pieces)] = replies
    if "error" in reply:
        raise InputError(reply["error"])
    return pieces[0] if pieces else reply["value"]


def nodes(panel):
    return json.loads(panel.nodes)
