"""The rate and the gaps, from a header, time stamps or a counter. `_rate` leads."""
