"""The commands, the server and its page template. A student need never open these."""
