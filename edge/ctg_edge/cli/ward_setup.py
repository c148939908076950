"""`ctg-edge ward-setup`: the broker's configuration and the logins, in one go."""

import argparse
import os
import shlex
import stat
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.uplink.mqtt.session import PORTS
from ctg_edge.ward.provision import BROKER_USER, CA_FILE, CA_ON_BOX, provision


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("beds", metavar="BED", nargs="*", help='beds to add, such as "Room 1"')
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="a new folder, or one from before")
    parser.add_argument("--host", required=True, help="the name or address by which the boxes reach the broker")
    parser.add_argument("--port", type=int, default=PORTS["mqtts"], help="default: %(default)s")
    parser.add_argument("--bind", metavar="ADDRESS", default="", help="listen only there; default: every interface")
    parser.add_argument("--views", metavar="N", type=int, default=1, help="how many computers run `ctg-edge ward`")
    parser.add_argument("--remove", metavar="BED", action="append", default=[], help="withdraw this bed's login")


def main(args: argparse.Namespace) -> int:
    if not 0 < args.port < 2**16 or args.views < 1:
        raise InputError("--port must be from 1 to 65535, and --views at least 1")
    site = provision(args.out, args.host, args.port, args.beds, args.views, args.remove, args.bind)
    folder = args.out.resolve()
    print(f"Wrote {folder}, with logins for: {', '.join(site.beds.values())}. It holds passwords, so keep it private.")
    print(f"1. Start or restart the broker:  mosquitto -c {shlex.quote(str(folder / 'broker' / 'mosquitto.conf'))}")
    print("2. On each box, put its settings from beds/ into ctg-edge.toml.")
    print(f"   Copy {CA_FILE} to {CA_ON_BOX} there, or elsewhere and change ca_file to match.")
    print(f"3. Start the view:  ctg-edge ward --config {shlex.quote(str(folder / 'view-1.toml'))}")
    closed = [path for path in (folder, *folder.parents) if not path.stat().st_mode & stat.S_IXOTH]
    if closed and os.geteuid() == 0:
        print(f"Warning: started by root, Mosquitto becomes the user {BROKER_USER}, who cannot enter {closed[0]}.")
    return 0
