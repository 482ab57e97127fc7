"""The class poll of `eegkit serve`: vote, discuss, vote again. It needs no visitor's kernel."""
