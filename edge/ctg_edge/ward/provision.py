"""Writes what a ward needs: Mosquitto's configuration, its certificate, and a login for each bed and each view.

Run again on the same folder, it adds to what is there, and keeps every password and the certificate authority.
"""

import contextlib
import ipaddress
import json
import os
import re
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import msgspec

from ctg_edge.domain.settings import BoxSettings
from ctg_edge.errors import InputError
from ctg_edge.uplink.mqtt.payloads import ROOT
from ctg_edge.uplink.mqtt.session import MOST_PACKET_BYTES
from ctg_edge.ward.roster import checked_key

CA_FILE = "ward-ca.crt"
CA_ON_BOX = f"/boot/firmware/{CA_FILE}"
CA_DAYS, CERTIFICATE_DAYS = 20 * 365, 5 * 365
BROKER_USER = "mosquitto"
_NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes")
_PACKAGES = {"mosquitto": "mosquitto", "mosquitto_passwd": "mosquitto", "openssl": "openssl"}


class Site(msgspec.Struct):
    """All that has been handed out, in `site.json`."""

    beds: dict[str, str] = {}
    """Names, by key."""
    passwords: dict[str, str] = {}
    """By login. A bed's is its key, and a view's has a dot, which no key has."""
    token: str = msgspec.field(default_factory=lambda: secrets.token_urlsafe(18))

    @property
    def views(self) -> list[str]:
        return [login for login in self.passwords if login not in self.beds]


def find_tool(name: str) -> str:
    if path := shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin"):
        return path
    package = _PACKAGES[name]
    raise InputError(
        f"{name} is not installed. On Debian: sudo apt-get install {package}. On macOS: brew install {package}"
    )


def provision(
    folder: Path, host: str, port: int, beds: Sequence[str], views: int = 1, remove: Sequence[str] = (), bind: str = ""
) -> Site:
    """`host` is the name by which the boxes reach the broker. Without `bind` it listens on every interface."""
    folder = folder.resolve()
    if not (_is_ip(host) or re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?", host)):
        raise InputError(f"--host {host!r}: expected a host's name or address, with no port")
    if bind and not _is_ip(bind):
        raise InputError(f"--bind {bind!r}: expected an IP address")
    for tool in ("openssl", "mosquitto_passwd"):
        find_tool(tool)
    try:
        site = _read_site(folder)
        _enrol(site, beds, views, remove)
        _write(folder / "site.json", msgspec.json.format(msgspec.json.encode(site)).decode())
        _write_broker(folder / "broker", site, port, bind)
        _certify(folder, host)
        _write_clients(folder, site, f"mqtts://{f'[{host}]' if ':' in host else host}:{port}")
        for key in {checked_key(name) for name in remove} - site.beds.keys():
            (folder / "beds" / f"{key}.toml").unlink(missing_ok=True)
        if os.geteuid() == 0:  # Started by root, Mosquitto becomes this user before it reads its files.
            with contextlib.suppress(LookupError):
                for path in (folder / "broker").iterdir():
                    shutil.chown(path, BROKER_USER)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}") from None
    return site


def _is_ip(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return bool(ipaddress.ip_address(host).version)
    return False


def _read_site(folder: Path) -> Site:
    path = folder / "site.json"
    if path.exists():
        try:
            return msgspec.json.decode(path.read_bytes(), type=Site)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: it holds other files; give an empty folder, or one that this command wrote")
    return Site()


def _enrol(site: Site, beds: Sequence[str], views: int, remove: Sequence[str]) -> None:
    for name in remove:
        if site.beds.pop(key := checked_key(name), None) is None:
            raise InputError(f"--remove {name!r}: there is no such bed")
        del site.passwords[key]
    for name in beds:
        try:
            msgspec.convert({"bed": name}, BoxSettings)
        except msgspec.ValidationError as error:
            raise InputError(f"{name!r} is no name for a bed: {error}") from None
        if (other := site.beds.setdefault(checked_key(name), name)) != name:
            raise InputError(f"{name!r} and {other!r} would share one login; give them names that differ more")
    if not site.beds:
        raise InputError('name at least one bed, such as "Room 1"')
    for login in (*site.beds, *(f"view.{number}" for number in range(1, views + 1))):
        site.passwords.setdefault(login, secrets.token_urlsafe(18))


def _write_broker(folder: Path, site: Site, port: int, bind: str) -> None:
    _write(folder / "passwords", "".join(f"{login}:{password}\n" for login, password in site.passwords.items()))
    _run("mosquitto_passwd", "-U", folder / "passwords")
    rights = [f"user {key}\ntopic write {ROOT}/{key}/#\n" for key in site.beds]
    rights += [f"user {login}\ntopic read {ROOT}/#\n" for login in site.views]
    _write(folder / "acl", "\n".join(rights))
    lines = (
        "# Written by `ctg-edge ward-setup`, which writes it afresh each time.",
        f"listener {port} {bind}".strip(),
        f"certfile {folder / 'broker.crt'}",
        f"keyfile {folder / 'broker.key'}",
        "tls_version tlsv1.2",
        "# Or one login could throw another off the broker by taking its client id.",
        "use_username_as_clientid true",
        "allow_anonymous false",
        f"password_file {folder / 'passwords'}",
        f"acl_file {folder / 'acl'}",
        f"max_packet_size {MOST_PACKET_BYTES}",
        "set_tcp_nodelay true",
        "# No trace goes to this disk. After a restart the beds publish their strips again.",
        "persistence false",
    )
    _write(folder / "mosquitto.conf", "\n".join(lines) + "\n")


def _certify(folder: Path, host: str) -> None:
    """The authority is made once. The broker's certificate is made each time, which also renews it."""
    authority, authority_key = folder / CA_FILE, folder / "ward-ca.key"
    with tempfile.TemporaryDirectory() as scratch:
        # A configuration of our own, so that the result does not depend on this computer's.
        config, request = Path(scratch, "openssl.cnf"), Path(scratch, "broker.csr")
        config.write_text(
            "[req]\ndistinguished_name=name\n[name]\n"
            "[authority]\nbasicConstraints=critical,CA:TRUE,pathlen:0\nkeyUsage=critical,keyCertSign\n"
            "subjectKeyIdentifier=hash\n"
            "[broker]\nbasicConstraints=CA:FALSE\nkeyUsage=critical,digitalSignature\nextendedKeyUsage=serverAuth\n"
            f"authorityKeyIdentifier=keyid\nsubjectAltName={'IP' if _is_ip(host) else 'DNS'}:{host}\n"
        )
        new_key = ("openssl", "req", "-config", config, *_NEW_KEY)
        if not authority.exists():
            _write(authority_key, "")
            _run(*new_key, "-x509", "-extensions", "authority", "-subj", "/CN=ctg-edge ward authority",
                 "-days", CA_DAYS, "-keyout", authority_key, "-out", authority)  # fmt: skip
        if not authority_key.exists():
            raise InputError(f"{authority_key}: missing; put it back, since it signs the broker's certificate")
        _write(key := folder / "broker" / "broker.key", "")
        _run(*new_key, "-subj", "/CN=ctg-edge ward broker", "-keyout", key, "-out", request)
        _run("openssl", "x509", "-req", "-in", request, "-CA", authority, "-CAkey", authority_key,
             "-set_serial", secrets.randbits(63), "-days", CERTIFICATE_DAYS, "-extfile", config,
             "-extensions", "broker", "-out", folder / "broker" / "broker.crt")  # fmt: skip


def _write_clients(folder: Path, site: Site, url: str) -> None:
    for key, name in site.beds.items():
        _write(
            folder / "beds" / f"{key}.toml",
            f"# For that box's ctg-edge.toml. Copy {CA_FILE} to the box, and make ca_file its full path there.\n"
            f"[box]\n{_toml(bed=name)}\n[ward]\n" + _toml(broker=url, password=site.passwords[key], ca_file=CA_ON_BOX),
        )
    for login in site.views:
        path = folder / f"{login.replace('.', '-')}.toml"
        ours = {"broker": url, "username": login, "password": site.passwords[login], "beds": [*site.beds.values()]}
        try:
            edited = msgspec.toml.decode(path.read_bytes()) if path.exists() else {}
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        _write(path, _toml(**{"ca_file": CA_FILE, "token": site.token, **edited, **ours}))


def _toml(**values: object) -> str:
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())


def _write(path: Path, text: str) -> None:
    """Only its owner may read it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)


def _run(tool: str, *arguments: object) -> None:
    done = subprocess.run([find_tool(tool), *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"{tool} failed: {done.stderr.strip()}")
