"""What opens over a section."""
