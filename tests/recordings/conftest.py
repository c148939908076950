import argparse

import pytest

from ctg_edge.cli.reading import add_read_arguments, read_options
from ctg_edge.recordings import read_recording


@pytest.fixture
def read(tmp_path):
    """Write a file, and read it with these flags of the command line."""

    def read(content, *flags, name="trace.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        parser = argparse.ArgumentParser()
        add_read_arguments(parser)
        return read_recording(path, read_options(parser.parse_args(flags)))

    return read
