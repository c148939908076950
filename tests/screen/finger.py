"""What a midwife does to the page, by touch alone, and the made-up states that she meets."""

from playwright.sync_api import expect

from ctg_edge.domain.alarm import Alarm, Priority
from tests.screen.stage import steady

SMALL, LARGE, PHONE = ({"width": width, "height": height} for width, height in ((800, 480), (1920, 1080), (390, 844)))
REACTION_MS = 800
"""Longer than the page takes a person to need, to see a change in the banner."""


def alarm(priority, text="Something", fetus=1, check="Look.", kind="physiological", **fields):
    return Alarm(text, kind, Priority(priority), fetus, 120, text=text, check=check, **{"announced_s": 120, **fields})


def watch(page, stage, seconds=(), going=True):
    """With `going`, the trace goes on; without, it stands still while the runtime answers."""
    stage.open_case()
    stage.play(seconds)
    stage.keep_going(steady(0, toco=0) if going else None)
    page.goto(stage.client.url)
    expect(page.locator("#clock")).not_to_be_empty()


def touch(page, *targets):
    """Each is a selector, or the words on a key that is in sight."""
    for target in targets:
        page.locator(target if target[0] in "#[." else f'button:text-is("{target}"):visible').tap()


def type_keys(page, keys):
    """Touches the on-screen keys with these labels. A longer string is the name of a key, such as "space"."""
    for key in keys:
        page.locator(f"#keyboard [name={key}]" if len(key) > 1 else f'#keyboard button:text-is("{key}")').tap()
