"""The sentences that a user reads, and their translations."""
