"""The running box: wires the link, the pipeline, the screen, the store and the annunciator together."""
