"""Plain data that every part shares: ids and numbers, and no sentences."""
