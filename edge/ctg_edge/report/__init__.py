"""A case or a recording as a PDF: a summary, the strip at true paper scale, and a log."""
