"""Long runs of the box with random faults and presses, checked against its promises. See docs/soak.md."""
