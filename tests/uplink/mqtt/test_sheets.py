import random

import msgspec

from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Remark
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.uplink.mqtt.payloads import MOST_BYTES, ROW, SHEETS
from ctg_edge.uplink.mqtt.sheets import Sheets
from tests.uplink.room import second


def test_rows_run_across_sheets_with_blanks_for_gaps():
    sheets = Sheets("case", with_names=False)
    sheets.add_second(299, second(140.25))
    sheets.add_second(301, second(150))
    assert [(row[0] / 4, row[16]) for row in ROW.iter_unpack(sheets.rows(299, 302))] == [
        (140.25, True), (0, False), (150, True),
    ]  # fmt: skip


def test_only_the_last_12_hours_are_held():
    sheets = Sheets("case", with_names=False)
    for hour in range(30):
        sheets.add_second(hour * 3600, second())
    sheets.add_second(0, second())
    assert [hour for hour in range(30) if sheets.sheet(hour * 12)] == list(range(18, 30))
    assert min(sheets.changed) > 29 * 12 - SHEETS


def test_the_fullest_sheet_is_one_that_the_ward_accepts():
    sheets, rng = Sheets("c" * 80, with_names=True), random.Random(0)
    for t_s in range(300):
        rates = [tuple(rng.randrange(1200) / 4 for _ in range(4)) for _ in range(4)]
        sheets.add_second(t_s, Second(*map(Channel, rates[:3]), rates[3]))
        sheets.add_entry(Remark(t_s, "note", "\x01" * 500))
        sheets.add_entry(Event("deceleration", 1, t_s / 7, t_s / 7, t_s, t_s / 7, t_s / 7, "prolonged"))
    assert len(msgspec.json.encode(sheets.sheet(0))) < MOST_BYTES
