"""Looks at an installed ctg-edge from outside. The same code describes the release and the present, so it imports
only what the release made public.
"""

import argparse
import asyncio
import hashlib
import importlib
import inspect
import json
import os
import re
import subprocess
import sys
import time
import tty
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import aiohttp
import msgspec

PATIENCE_S = 300
PROGRAMS = {"ctg-edge": "ctg_edge.cli", "ctg-train": "ctg_training.cli", "hil_tests": "hil_tests.__main__"}
PUBLIC = (
    "ctg_edge.errors:InputError",
    "ctg_edge.offline:analyze",
    "ctg_edge.recordings:read_recording",
    "ctg_edge.recordings:ReadOptions",
    "ctg_edge.recordings:Recording",
    "ctg_edge.settings_file:load_settings",
    "ctg_edge.store.reader:Reader",
)


def shape(value, path=""):
    """Each field's path, with its JSON type: `{".alarms[].id": "string"}`. A null gives way to any other type."""
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}
    found = {path: kinds.get(type(value), "null")}
    if isinstance(value, dict | list):
        parts = [(f"{path}.{key}", value[key]) for key in value] if isinstance(value, dict) else []
        for place, part in parts or [(f"{path}[]", part) for part in value]:
            found |= {key: kind for key, kind in shape(part, place).items() if kind != "null" or key not in found}
    return found


class _Built(Exception):
    pass


def parser_of(program, *words):
    """The parser that a program builds for a command line that begins with these words."""

    def hand_over(parser, *_):
        raise _Built(parser)

    with mock.patch.object(argparse.ArgumentParser, "parse_args", hand_over):
        try:
            importlib.import_module(PROGRAMS[program]).main(list(words))
        except _Built as built:
            return built.args[0]
    raise AssertionError(f"{program} parsed no arguments")


def _subcommands(parser):
    return next((each.choices for each in parser._actions if isinstance(each, argparse._SubParsersAction)), {})


def _arguments(parser):
    found, positions = {}, iter(range(len(parser._actions)))
    for action in parser._actions:
        if not isinstance(action, argparse._SubParsersAction | argparse._HelpAction):
            # The number of jobs depends on the machine.
            is_fixed = isinstance(action.default, str | int | float) and action.dest != "jobs"
            for name in action.option_strings or [f"positional {next(positions)}"]:
                found[name] = {"values": action.nargs, "required": action.required}
                found[name] |= {"default": action.default} if is_fixed else {}
                found[name] |= {"choices": dict.fromkeys(map(str, action.choices), True)} if action.choices else {}
    return found


def command_lines():
    """The arguments of each program and of each of its commands."""
    found = {}
    for program in PROGRAMS:
        found[program] = _arguments(parser_of(program))
        for command in _subcommands(parser_of(program)):
            found[f"{program} {command}"] = _arguments(_subcommands(parser_of(program, command))[command])
    return found


def _parameters(function):
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        found[each.name] = {"required": each.default is each.empty, "kind": each.kind.name}
        found[each.name] |= {"position": position} if each.kind is not each.KEYWORD_ONLY else {}
        found[each.name] |= {"default": each.default} if isinstance(each.default, str | int | float | None) else {}
    return found


def signatures():
    """The parameters of each public function, class and method. Any other attribute has none."""
    found = {}
    for name in PUBLIC:
        module, _, attribute = name.partition(":")
        thing = getattr(importlib.import_module(module), attribute)
        is_class = inspect.isclass(thing)
        found[name] = {} if is_class and issubclass(thing, Exception) else _parameters(thing)
        for member in vars(thing) if is_class else ():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = _parameters(each) if callable(each := getattr(thing, member)) else {}
    return found


def command(*words):
    return [sys.executable, "-m", "ctg_edge", *map(str, words)]


def output(*words, cwd=None):
    done = subprocess.run(command(*words), capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def stored_cases(data_dir):
    """All that the public reader gives of a record."""
    from ctg_edge.store.reader import Reader

    reader, found = Reader(data_dir), []
    for case in reader.cases():
        parts = ("events", "alarms", "remarks", "minutes", "trends")
        found.append({"case": case} | {part: getattr(reader, part)(case.id) for part in parts})
        seconds = [
            (t_s, each.fhr1, each.fhr2, each.mhr, each.toco, each.status) for t_s, each in reader.seconds(case.id)
        ]
        found[-1]["seconds_sha256"] = hashlib.sha256(msgspec.json.encode(seconds)).hexdigest()
    return msgspec.json.decode(msgspec.json.encode(found))


def exported(data_dir, case_id, folder):
    """The checksums of a case's CSV and of its WFDB samples."""
    case = ("--data-dir", data_dir, "--case", case_id)
    output("export", *case, "--format", "wfdb", "--out", folder / "case.hea", "--force")
    files = {"csv": output("export", *case).encode(), "wfdb": (folder / "case.dat").read_bytes()}
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (answer := condition()):
        assert time.monotonic() < deadline, inspect.getsource(condition)
        time.sleep(0.05)
    return answer


class Box:
    """A running `ctg-edge run`."""

    def __init__(self, process, url):
        self.process, self.url = process, url
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(self, route, body=None, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        request = urllib.request.Request(self.url + route, body and json.dumps(body).encode(), headers)
        with self._opener.open(request, timeout=PATIENCE_S) as response:
            return response.read()

    def get(self, route="/api/state"):
        return json.loads(self.fetch(route))

    def tell(self, name, **fields):
        return json.loads(self.fetch("/api/command", {"command": name, **fields}))

    def live(self, meanwhile):
        """The stream's messages, from before `meanwhile` is called until one holds some trace."""

        async def listen():
            async with (
                aiohttp.ClientSession() as session,
                session.ws_connect(f"{self.url}/api/live", protocols=["ctg-edge"]) as stream,
            ):
                messages = [await stream.receive_json()]
                meanwhile()
                while not messages[-1].get("trace", {}).get("fhr1"):
                    messages.append(await stream.receive_json())
                return messages

        return asyncio.run(asyncio.wait_for(listen(), PATIENCE_S))


@contextmanager
def running(line, folder, *flags, program=None):
    """It is told its port and data folder as the image tells them. With no `aplay` to be found, it makes no sound."""
    place = {"CTG_EDGE_PORT": os.ttyname(line.box_end), "CTG_EDGE_DATA_DIR": "data", "PATH": str(folder)}
    words = [*(program or command()), "run", "--config", "site.toml", "--http", "127.0.0.1:0", *flags]
    with subprocess.Popen(words, cwd=folder, env=os.environ | place, stdout=subprocess.PIPE, text=True) as process:
        try:
            box = Box(process, re.search(r"http://[\d.:]+", process.stdout.readline())[0])
            until(lambda: box.get()["analysis"] == "running")
            yield box
        finally:
            process.terminate()


class Cable:
    """A pseudo-terminal. What the box sends is never read."""

    def __init__(self):
        self._monitor_end, self.box_end = os.openpty()
        tty.setraw(self.box_end)

    def send(self, data):
        while data:
            data = data[os.write(self._monitor_end, data) :]

    def close(self):
        os.close(self._monitor_end)
        os.close(self.box_end)


def captured_bytes(path):
    return b"".join(bytes.fromhex(line.split()[2]) for line in Path(path).read_text().splitlines() if " < " in line)


def routes(box, cable, labour, duration_s):
    """The shape of each route's answer, once `labour`, which ends during a fall, has been sent."""
    last_second = labour.rindex(b"\x10\x02C")
    cable.send(labour[:last_second])
    until(lambda: box.get()["t_s"] >= duration_s - 1)
    answers = {"GET /api/live": box.live(lambda: cable.send(labour[last_second:]))}
    for name in ("trace", "record"):  # What is new in a message depends on the moment, so only its outline counts.
        answers["GET /api/live"] = [
            each | {name: dict.fromkeys(each[name])} if name in each else each for each in answers["GET /api/live"]
        ]
    answers["GET /api/state"] = box.get()
    answers["POST /api/command"] = box.tell("mark", text="Epidural")
    until(lambda: "Epidural" in str(box.get("/api/record")["remarks"]))
    for route in ("/api/setup", "/api/record", "/api/trace", "/api/record?from_s=60", "/api/trace?from_s=60&to_s=120"):
        answers[f"GET {route}"] = box.get(route)
    return {route: shape(answer) for route, answer in answers.items()}


if __name__ == "__main__":
    print(json.dumps({"command_lines": command_lines(), "signatures": signatures()}))
