"""The patient machine by itself."""

import pytest

from ctg_edge.domain.state import Patient
from ctg_edge.runtime.patients import Ask, Close, Open, Patients, Split, Stretch, heard_until_s

NOBODY, ANA, BEA = Patient(), Patient("Ana", "A1", 39), Patient("Bea")
BREAK_S = 1800


def hearts(patients, seconds):
    return [step for _ in range(seconds) for step in patients.second(received=True, heart=True)]


def blanks(patients, seconds, received=True):
    return [step for _ in range(seconds) for step in patients.second(received=received, heart=False)]


@pytest.fixture
def ana():
    """100 s into her case."""
    patients = Patients()
    hearts(patients, 100)
    patients.name({"name": "Ana", "identifier": "A1", "gestation_weeks": 39})
    return patients


@pytest.fixture
def asking(ana):
    """The break ended at 1900, and 50 s of a heart have followed."""
    blanks(ana, BREAK_S)
    assert hearts(ana, 50) == [Ask(1900)]
    return ana


@pytest.fixture
def booted(ana):
    """Nothing has come since. The break is at 100, and it is now 101."""
    blanks(ana, 1, received=False)
    assert ana.outage() == [Ask(100)]
    return ana


def test_a_case_opens_with_the_first_second_from_the_monitor():
    patients = Patients()
    assert blanks(patients, 30, received=False) == []
    assert blanks(patients, 3) == [Open(NOBODY, occupied=False)]
    assert patients == Patients(is_open=True, t_s=3)


@pytest.mark.parametrize(("quiet_s", "steps"), [(BREAK_S - 1, []), (BREAK_S, [Ask(100 + BREAK_S)])])
@pytest.mark.parametrize("linked", [True, False])
def test_half_an_hour_without_a_heart_is_a_break(ana, quiet_s, steps, linked):
    assert blanks(ana, quiet_s, linked) == []
    assert hearts(ana, 10) == steps


@pytest.mark.parametrize(("heart_s", "asks"), [(4, False), (5, True)])
def test_a_few_seconds_of_noise_are_nobody(heart_s, asks):
    patients = Patients()
    hearts(patients, heart_s)
    blanks(patients, BREAK_S)
    assert bool(hearts(patients, 1)) is asks


def test_a_break_is_known_from_when_it_becomes_one_until_somebody_comes(ana):
    blanks(ana, BREAK_S - 1)
    assert ana.break_start_s is None
    blanks(ana, 10)
    assert ana.break_start_s == 100 + BREAK_S
    hearts(ana, 1)
    assert ana.break_start_s is None


@pytest.mark.parametrize("fields", [{"is_open": True}, {"noted": True}])
def test_there_is_no_break_without_a_case_and_a_patient(fields):
    assert Patients(t_s=BREAK_S, **fields).break_start_s is None


def test_while_it_asks_her_name_is_not_put_to_the_trace(asking):
    assert asking.stretch == Stretch(1900, 1900, occupied=True, heart_s=50)
    assert (asking.patient, asking.present, asking.t_s) == (ANA, NOBODY, 1950)


def test_the_same_patient_keeps_her_case_and_gains_what_was_set_meanwhile(asking):
    assert asking.name({"gestation_weeks": 40}) == []
    assert (asking.patient, asking.present) == (ANA, Patient(gestation_weeks=40))
    assert asking.same_patient() == []
    assert (asking.present, asking.stretch, asking.t_s) == (Patient("Ana", "A1", 40), None, 1950)
    assert asking.same_patient() == [] and asking.present.name == "Ana"


def test_a_new_patient_takes_the_stretch_and_only_her_own_details(asking):
    asking.name({"name": "Bea"})
    blanks(asking, 10)
    assert asking.new_patient() == [Split(1900, 1900, BEA, occupied=True, unconfirmed=False)]
    assert asking == Patients(True, 60, BEA, seen_s=50, heart_s=50, noted=True)


def test_ending_the_case_keeps_an_unanswered_stretch_apart(asking):
    assert asking.end_case() == [Split(1900, 1900, NOBODY, True, unconfirmed=True), Close(keep=True)]
    assert asking == Patients(vacated=True)


@pytest.mark.parametrize("press", [Patients.end_case, Patients.new_patient])
def test_with_no_question_either_button_ends_the_case(ana, press):
    assert press(ana) == [Close(keep=True)]
    assert ana == Patients(vacated=press is Patients.end_case)
    assert press(ana) == []


def test_a_second_break_keeps_the_first_stretch_apart(asking):
    blanks(asking, BREAK_S)
    assert hearts(asking, 1) == [Split(1900, 1900, NOBODY, True, unconfirmed=True), Ask(1850)]
    assert (asking.unconfirmed, asking.stretch, asking.t_s) == (True, Stretch(1850, 1850, True, 1), 1851)
    assert asking.new_patient() == [Split(1850, 1850, NOBODY, True, unconfirmed=False)]
    assert not asking.unconfirmed


def test_so_does_a_boot(asking):
    asking.vacated = True
    blanks(asking, 1, received=False)
    assert asking.outage() == [Split(1900, 1900, NOBODY, True, unconfirmed=True), Ask(50)]
    assert asking.vacated is False


@pytest.mark.parametrize(
    ("details", "unconfirmed"),
    [
        ({"name": "Ana"}, False),
        ({"identifier": "A1"}, False),
        ({"gestation_weeks": 39}, True),
    ],
)
def test_saying_who_she_is_confirms_a_case_that_was_kept_apart(asking, details, unconfirmed):
    asking.outage()
    asking.same_patient()
    assert asking.unconfirmed
    asking.name(details)
    assert asking.unconfirmed is unconfirmed


def test_naming_her_does_not_make_a_case_unconfirmed(ana):
    ana.name({"name": "", "identifier": ""})
    assert ana.unconfirmed is False


def test_breaks_with_nobody_between_them_are_one(booted):
    blanks(booted, 20, received=False)
    blanks(booted, 20)
    assert booted.outage() == []
    blanks(booted, BREAK_S)
    assert hearts(booted, 1) == []
    assert booted.new_patient() == [Split(100, 121, NOBODY, True, unconfirmed=False)]


def test_the_silence_before_a_boot_is_not_a_second_break(ana):
    blanks(ana, BREAK_S)
    ana.outage()
    ana.note()
    assert hearts(ana, 1) == []


@pytest.mark.parametrize("press", [Patients.end_case, Patients.new_patient])
def test_with_nothing_since_the_boot_there_is_nothing_to_move(booted, press):
    assert press(booted) == [Close(keep=True)]


def test_blank_trace_goes_with_a_new_patient_but_is_not_worth_keeping_apart(booted):
    blanks(booted, 5)
    other = Patients(**{field: getattr(booted, field) for field in booted.__struct_fields__})
    assert booted.new_patient() == [Split(100, 101, NOBODY, occupied=False, unconfirmed=False)]
    assert not booted.occupied
    assert other.end_case() == [Close(keep=True)]


def test_a_note_alone_makes_the_stretch_somebodys(booted):
    booted.note()
    assert booted.new_patient() == [Split(100, 101, NOBODY, occupied=True, unconfirmed=False)]
    assert (booted.t_s, booted.occupied) == (0, True)


def test_a_stretch_with_no_trace_that_meets_a_boot_is_asked_about_from_its_start(booted):
    booted.note()
    assert booted.outage()[1:] == [Ask(0)]


def test_an_empty_case_is_not_asked_about():
    patients = Patients()
    blanks(patients, BREAK_S)
    assert patients.outage() == []
    blanks(patients, BREAK_S)
    assert hearts(patients, 10) == []


def test_a_name_after_a_break_is_not_written_over_hers(ana):
    blanks(ana, BREAK_S)
    assert ana.name({"name": "Bea"}) == [Ask(1900)]
    assert (ana.patient, ana.present) == (ANA, BEA)
    assert hearts(ana, 1) == []


def test_notes_after_the_birth_do_not_put_off_the_break(ana):
    blanks(ana, BREAK_S - 1)
    assert ana.note() == []
    blanks(ana, 1)
    assert hearts(ana, 1) == [Ask(1900)]


def test_a_note_in_a_break_may_be_the_next_womans_and_more_notes_make_no_second_break(ana):
    blanks(ana, BREAK_S)
    assert ana.note() == [Ask(1900)]
    for _ in range(3):
        blanks(ana, 1000)
        assert ana.note() == []
    assert hearts(ana, 1) == []
    blanks(ana, 1000)
    ana.note()
    blanks(ana, 1000)
    assert hearts(ana, 1)[0] == Split(1900, 1900, NOBODY, True, unconfirmed=True)


def test_the_mother_is_expected_to_stay_until_the_bed_has_been_empty_for_a_while(ana):
    ana.end_case()
    blanks(ana, BREAK_S - 1)
    assert ana.expire() == [] and ana.vacated
    blanks(ana, 1)
    assert ana.expire() == [] and not ana.vacated
    hearts(ana, 1)
    assert ana.expire() == [] and ana.vacated is False


@pytest.mark.parametrize(("heart_s", "steps"), [(4, []), (5, [Ask(2005)])])
def test_before_a_heart_is_heard_a_note_shows_that_she_is_there(heart_s, steps):
    patients = Patients()
    hearts(patients, heart_s)
    for _ in range(2):
        assert patients.note() == []
        blanks(patients, 1000)
    assert hearts(patients, 1) == steps


@pytest.mark.parametrize(("wait_s", "asks"), [(BREAK_S - 1, []), (BREAK_S, [Ask(0)])])
def test_what_was_written_before_any_data_waits_for_her_case(wait_s, asks):
    patients = Patients()
    blanks(patients, 500, received=False)
    patients.name({"name": "Bea"})
    blanks(patients, wait_s, received=False)
    assert patients.expire() == []
    assert hearts(patients, 1) == [Open(BEA, occupied=True), *asks]


def test_a_note_long_after_another_opens_a_case_to_ask_about():
    patients = Patients()
    patients.note()
    blanks(patients, BREAK_S, received=False)
    assert patients.note() == [Open(NOBODY, occupied=True), Ask(0)]


def test_ending_before_any_data_keeps_what_was_written():
    patients = Patients()
    patients.note()
    assert patients.end_case() == [Open(NOBODY, occupied=True), Close(keep=True)]


def test_contractions_alone_are_a_patient_from_when_they_are_found():
    patients = Patients()
    blanks(patients, 2000)
    patients.admit()
    assert (patients.occupied, patients.in_break) == (True, False)
    blanks(patients, BREAK_S)
    patients.admit()
    assert patients.in_break


def test_an_hour_of_nobody_is_dropped():
    patients = Patients()
    blanks(patients, 4000, received=False)
    assert patients.expire() == []
    blanks(patients, 3599)
    assert patients.expire() == []
    blanks(patients, 1)
    assert patients.expire() == [Close(keep=False)]


def test_a_day_without_her_ends_her_case_and_keeps_it(asking):
    blanks(asking, 86399)
    assert asking.expire() == []
    blanks(asking, 1)
    assert asking.expire() == [Split(1900, 1900, NOBODY, True, unconfirmed=True), Close(keep=True)]


@pytest.mark.parametrize(("bursts_s", "asks"), [([1], True), ([29], True), ([30], False), ([10] * 3, False)])
def test_a_stray_rate_does_not_put_off_the_break(ana, bursts_s, asks):
    for length_s in bursts_s:
        blanks(ana, 300)
        assert hearts(ana, length_s) == []
    blanks(ana, 100 + BREAK_S - ana.t_s)
    assert hearts(ana, 1) == [Ask(1900)] * asks


@pytest.mark.parametrize(("gap_s", "seen_s"), [(59, 169), (60, 100)])
def test_a_rate_after_a_short_dropout_is_hers(ana, gap_s, seen_s):
    blanks(ana, gap_s)
    hearts(ana, 10)
    blanks(ana, 1)
    assert ana.seen_s == seen_s == heard_until_s([*range(100), *range(100 + gap_s, 110 + gap_s)])


def test_the_first_seconds_of_a_stretch_are_not_stray(booted):
    blanks(booted, 1200)
    hearts(booted, 10)
    blanks(booted, 1200)
    assert hearts(booted, 10) == []


def test_a_stray_rate_does_not_undo_a_later_sign(ana):
    blanks(ana, 1000)
    hearts(ana, 3)
    ana.name({"gestation_weeks": 40})
    blanks(ana, 1000)
    assert hearts(ana, 1) == []
