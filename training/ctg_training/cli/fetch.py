"""`ctg-train fetch`: download the public recordings."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_training.data import data_root
from ctg_training.download import DownloadError, Server
from ctg_training.progress import progress
from ctg_training.sources import SOURCES

CONNECTIONS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", choices=SOURCES, default="ctu-uhb", help="default: %(default)s")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the data root; default: where other commands look")
    parser.add_argument("--url", help="a mirror, laid out as the source is")


def main(args: argparse.Namespace) -> int:
    source, root = SOURCES[args.source], args.data or data_root()
    url = (source.url if args.url is None else args.url).rstrip("/")
    if not (url.startswith(("http://", "https://")) and url.isascii()):
        raise InputError(f"--url {url}: not an http or https address")
    server, pool = Server(), ThreadPoolExecutor(CONNECTIONS)
    try:
        root.mkdir(parents=True, exist_ok=True)
        remotes = source.remotes(url, root)
        new = sum(progress(pool.map(server.download, remotes), "Fetching", len(remotes), "file"))
    except DownloadError as error:
        raise InputError(f"{error}; what has been fetched is kept for the next run") from None
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    finally:
        server.close()
        pool.shutdown(cancel_futures=True)
    print(f"{root}: {len(remotes)} files of {args.source} match their checksums, {new} of them new.\n{source.notice}")
    return 0
