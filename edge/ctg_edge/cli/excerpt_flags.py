"""The flags that `export` and `report` share: which part of a case, in which language, and on which paper."""

import argparse
import dataclasses
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.cli.cases import open_reader
from ctg_edge.domain.settings import Settings
from ctg_edge.report.document import PAGE_SIZES
from ctg_edge.report.paper import PAPERS, Paper
from ctg_edge.settings_file import load_offline_settings
from ctg_edge.store.excerpt import Excerpt
from ctg_edge.words.languages import LANGUAGES


def add_excerpt_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from-s", type=int, default=0, metavar="S", help="begin this many seconds into the case")
    parser.add_argument("--to-s", type=int, metavar="S", help="end this many seconds into the case")
    parser.add_argument("--anonymous", action="store_true", help="leave out identity, notes and dates")
    parser.add_argument("--language", choices=LANGUAGES, help="(as in the settings)")
    parser.add_argument("--config", metavar="FILE", type=Path, help="settings in TOML")


def open_excerpt(args: argparse.Namespace) -> Excerpt:
    reader = open_reader(args)
    return Excerpt(reader, reader.case(args.case), args.from_s, args.to_s, args.anonymous)


def settings_of(args: argparse.Namespace) -> Settings:
    settings = load_offline_settings(args.config)
    return replace(settings, screen=replace(settings.screen, language=args.language or settings.screen.language))


def add_paper_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=PAPERS, help="20 bpm/cm at 1 cm/min, or 30 at 3 (as in the settings)")
    parser.add_argument("--cm-per-min", type=int, choices=(1, 2, 3), help="the paper's speed, if not its usual one")
    parser.add_argument("--page", choices=PAGE_SIZES, help="(a4; letter for US paper)")


def paper_of(args: argparse.Namespace, settings: Settings) -> tuple[Paper, str]:
    """The CTG paper, and the size of the page."""
    style = args.paper or settings.screen.paper
    speed = args.cm_per_min or (None if args.paper else settings.screen.cm_per_min) or PAPERS[style].cm_per_min
    return dataclasses.replace(PAPERS[style], cm_per_min=speed), args.page or ("letter" if style == "us" else "a4")
