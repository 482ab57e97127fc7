"""What every panel shares: its style, its messages and its line to the kernel."""
