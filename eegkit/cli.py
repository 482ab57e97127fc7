"""The entry point of the `eegkit` command."""

from eegkit._app.commands import main

__all__ = ["main"]
