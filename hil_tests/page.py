"""What the rig's HTML reports share. A page needs no other file."""

from collections.abc import Iterable, Sequence

from ctg_edge.report.pen import ALARM_COLOURS, TRACE_COLOURS
from hil_tests.scenario import HERE


def html_page(title: str, parts: Iterable[str]) -> str:
    colours = [f".{name} {{ stroke: {colour}; }}" for name, colour in TRACE_COLOURS.items()]
    colours += [f".{priority} {{ fill: {colour}; }}" for priority, colour in ALARM_COLOURS.items()]
    style = (HERE / "report.css").read_text() + "\n".join(colours)
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>ctg-edge: {title}</title>'
    return "\n".join([head, f"<style>{style}</style><h1>{title}</h1>", *parts])


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing if there are no rows. The cells are HTML already."""
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return body and f"<table><tr>{''.join(f'<th>{heading}</th>' for heading in headings)}</tr>{body}</table>"
