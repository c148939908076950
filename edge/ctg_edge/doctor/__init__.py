"""The checks of `ctg-edge doctor`. Each says what it found and, where that is wrong, what to do."""
