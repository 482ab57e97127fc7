"""Binary formats, a file each."""
