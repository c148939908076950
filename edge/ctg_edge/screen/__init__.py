"""The bedside screen: an HTTP server on its own thread, and the page that it serves."""
