"""The five papers' analyses, and the risk."""
