"""Text tables and spreadsheets: from lines to cells to columns with a role. `_text` leads."""
