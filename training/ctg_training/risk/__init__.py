"""The risk forest: its designs, training, two evaluations and export."""
