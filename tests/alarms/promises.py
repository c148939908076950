"""An observer of the promises in docs/alarm-behaviour.md, for any test that drives the box.

It knows only what a person in the room could: the monitor's seconds, the presses, and the `State` that is shown. It
imports nothing from `ctg_edge.alarms`, and its times are the documented ones for the default delays, with some slack.
Use one for each case. A broken promise raises AssertionError.
"""

from ctg_edge.domain.trace import Source, mean_rate

RANK = {None: 0, "low": 1, "medium": 2, "high": 3}
FALLS = {"bradycardia", "prolonged_deceleration", "low_rate"}
UNWATCHED = {"link_lost", "transducer_off", "signal_lost", "maternal_coincidence", "monitor_fault"}
BOX_FAULTS = {
    *("analysis_unavailable", "model_unavailable", "storage_failing"),
    *("settings_reset", "annunciator_failed", "uplink_failed"),
}
MATERNAL_SOURCES = (Source.MATERNAL_ECG, Source.MATERNAL_EXTERNAL)

UNDER_80_SOUNDS_S, UNDER_80_HIGH_S, LOW_RATE_SOUNDS_S = 90, 190, 250
UNWATCHED_SOUNDS_S = 250
REMINDS_S, HIGH_REMINDS_S = 320, 1220
"""A high pattern alarm reminds after 10 minutes, unless its pattern has gone; then it ends within 10 more."""
RECOVERED_S, FORGOTTEN_S = 100, 660
WORDS_FOLLOW_S = 60
REACTION_S = 2


def key(alarm):
    return alarm.id, alarm.fetus, alarm.priority, alarm.start_s


def acknowledgements(alarm):
    return [] if alarm.acknowledged_s is None else [alarm.acknowledged_s, *alarm.acknowledged_again_s]


def sounds(alarm):
    return alarm.acknowledged_s is None or alarm.sounding_again


def says(alarm, words):
    return any(words in text.lower() for text in (alarm.text, *alarm.also))


class Runs(dict):
    """For how many seconds running each named fact has been so."""

    def __missing__(self, name):
        return 0

    def count(self, name, holds):
        self[name] = self[name] + 1 if holds else 0


class Promises:
    def __init__(self):
        self.state = None
        self._runs = Runs()
        self._fall_is_new = {}
        """By channel, while a rate is under 80: it followed a recovery, and nothing has sounded for it yet."""
        self._heard_s = [-FORGOTTEN_S] * 2
        self._was_sounding = False
        """Something sounded before the latest second, and there has been no press since."""

    def second(self, second, state):
        """After each step of the pipeline."""
        self._count(second, state)
        self._check_state(state)
        if self.state is not None:
            self._check_change(self.state, state, pressed=False)
        self._check_dangers_sound(state)
        self._check_reminders(state)
        self._check_words(state)
        self._was_sounding = self.state is not None and any(map(sounds, self.state.alarms))
        self.state = state

    def acknowledged(self, seen, state):
        """After Acknowledge. `seen` is the alarms that it named, or None for a bare press."""
        before, self.state = self.state, state
        was_sounding, self._was_sounding = self._was_sounding, False
        self._check_state(state)
        if before is None:
            return
        self._check_change(before, state, pressed=True)
        still = {key(alarm) for alarm in state.alarms if sounds(alarm)}
        sounding = [alarm for alarm in before.alarms if sounds(alarm)]
        silenced = [alarm for alarm in sounding if key(alarm) not in still]
        if seen is not None:
            named = {(each.id, each.fetus, each.announced_s) for each in seen}
            wanted = [alarm for alarm in sounding if (alarm.id, alarm.fetus, alarm.announced_s) in named]
            assert silenced == wanted, f"3: {seen} silenced {silenced}"
            return
        assert len({alarm.end_s is None for alarm in silenced}) < 2, f"3: one press for present and ended: {silenced}"
        fresh = [alarm for alarm in sounding if state.t_s - (alarm.announced_s or 0) < REACTION_S]
        assert fresh or sounding[:1] == silenced[:1], f"3: the press did not silence {sounding[0]}"
        if was_sounding:
            unread = [alarm for alarm in silenced if alarm.announced_s == state.t_s]
            assert not unread, f"3: a press meant for another alarm silenced {unread}"

    def changed(self, state):
        """After any other command."""
        self._check_state(state)
        if self.state is not None:
            self._check_change(self.state, state, pressed=False)
            if (state.limits, state.twins) != (self.state.limits, self.state.twins):
                self._forget_the_trace()
        self.state = state

    def restarted(self, state):
        """After a restart, and for a case that begins with a past or with alarms carried into it."""
        self._check_state(state)
        self._forget_the_trace()
        self._heard_s = [state.t_s] * 2
        self._was_sounding = False
        self.state = state

    def _forget_the_trace(self):
        self._runs.clear()
        self._fall_is_new.clear()

    def _count(self, second, state):
        runs = self._runs
        if self.state is not None and state.twins != self.state.twins:
            self._forget_the_trace()
        channels = (second.fhr1, second.fhr2)
        rates = [0 if channel.source in MATERNAL_SOURCES else mean_rate(channel.bpm) for channel in channels]
        mother = mean_rate(second.mhr.bpm)
        seen = [rate for rate in rates if rate]
        for number, rate in enumerate(rates):
            runs.count(("under 80", number), 0 < rate < 80)
            runs.count(("low", number), 0 < rate < state.limits.low_bpm)
            if runs["under 80", number] == 1:
                self._fall_is_new[number] = runs["recovered"] >= RECOVERED_S
            runs.count(("blank", number), not rate)
            self._heard_s[number] = state.t_s if rate else self._heard_s[number]
        # A channel that has lately gone blank may have carried a twin, whose last rate stands.
        lately = [state.twins or state.t_s - heard_s < FORGOTTEN_S for heard_s in self._heard_s]
        all_seen = seen and all(rate or not used for rate, used in zip(rates, lately, strict=True))
        runs.count("recovered", all_seen and min(seen) >= state.limits.low_bpm)
        expected = not state.standby and not state.monitoring_pause_s
        runs.count("expected", expected)
        blank_s = (max if state.twins else min)(runs["blank", 0], runs["blank", 1])
        runs["unwatched"] = min(blank_s, runs["expected"])
        unused = [channel.source in (Source.NONE, *MATERNAL_SOURCES) for channel in channels]
        runs.count("plugged", not any(c.inoperative for c in channels) and not (any if state.twins else all)(unused))
        for number, rate in enumerate(rates):
            runs.count(("on the mother", number), mother and not state.standby and abs(rate - mother) <= 3)
        runs["on the mother"] = max(runs["on the mother", 0], runs["on the mother", 1])
        unsuspected = not any(state.false_signal) and not second.coincidence
        runs.count("apart", mother and all_seen and unsuspected and all(abs(rate - mother) > 10 for rate in seen))

    def _check_state(self, state):
        loudest = max((RANK[alarm.priority] for alarm in state.alarms if sounds(alarm)), default=0)
        assert RANK[state.audible] == (0 if state.audio_pause_s else loudest), f"1: {state.audible} for {state.alarms}"
        if any(alarm.end_s is None and alarm.id not in BOX_FAULTS for alarm in state.alarms):
            assert state.alarms[0].end_s is None, f"3: an ended alarm heads a present danger: {state.alarms}"
        for alarm in state.alarms:
            assert alarm.text and alarm.check, f"4: no words: {alarm}"
            assert alarm.onset_s is None or 0 <= alarm.onset_s <= alarm.start_s, f"4: onset: {alarm}"
            assert alarm.end_s is None or (alarm.priority == "high" and sounds(alarm)), f"3: left on show: {alarm}"

    def _check_change(self, before, state, pressed):
        old, new = ({key(alarm): alarm for alarm in each.alarms} for each in (before, state))
        for name, alarm in new.items():
            was = old.get(name)
            if was is None or len(alarm.also) > len(was.also):
                assert sounds(alarm) and RANK[state.audible] >= RANK[alarm.priority], f"1: came in silence: {alarm}"
            if was is not None:
                kept = acknowledgements(alarm)[: len(acknowledgements(was))] == acknowledgements(was)
                assert kept, f"2: an acknowledgement was erased: {was} became {alarm}"
                assert pressed or sounds(alarm) or not sounds(was), f"2: fell silent by itself: {alarm}"
        for name, was in old.items():
            if name not in new and was.priority == "high" and sounds(was) and not pressed:
                heirs = [a for a in new.values() if a.priority == "high" and a.fetus == was.fetus and sounds(a)]
                assert heirs, f"2: a high alarm went unacknowledged: {was}"

    def _check_dangers_sound(self, state):
        runs, present = self._runs, [alarm for alarm in state.alarms if alarm.end_s is None]
        falls = [alarm for alarm in present if alarm.id in FALLS]
        for number in (0, 1):
            own = [alarm for alarm in falls if not state.twins or alarm.fetus == number + 1]
            under_s = runs["under 80", number]
            if state.audible and any(map(sounds, own)):
                self._fall_is_new[number] = False
            if under_s >= UNDER_80_SOUNDS_S:
                assert own and not self._fall_is_new.get(number), f"1: {under_s} s under 80 in silence: {present}"
                assert any(a.onset_s <= state.t_s - under_s + 1 for a in own), f"4: late onset: {own}"
                assert any(says(a, "under 80") or says(a, "maternal") for a in own), f"4: not under 80: {own}"
            if under_s >= UNDER_80_HIGH_S:
                assert any(alarm.priority == "high" for alarm in own), f"1: {under_s} s under 80, not high: {own}"
            if runs["low", number] >= LOW_RATE_SOUNDS_S:
                told = [a for a in present if RANK[a.priority] > 1 and (a in own or says(a, "confirm fetal heart"))]
                assert told, f"1: a low rate with no alarm: {present}"
        if runs["unwatched"] >= UNWATCHED_SOUNDS_S:
            assert any(a.id in UNWATCHED or says(a, "signal lost") for a in present), f"1: unwatched: {present}"
        if runs["on the mother"] >= UNWATCHED_SOUNDS_S:
            assert any(says(alarm, "confirm fetal heart") for alarm in present), f"5: on the mother: {present}"

    def _check_reminders(self, state):
        runs = self._runs
        waiting = any(map(sounds, state.alarms))
        trouble_s = max(runs["low", 0], runs["low", 1], runs["unwatched"], runs["on the mother"])
        runs.count("silent", trouble_s >= UNWATCHED_SOUNDS_S and not waiting)
        assert runs["silent"] <= REMINDS_S, f"2: no reminder: {state.alarms}"
        runs.count("engine", state.analysis == "running")
        for alarm in state.alarms:
            if alarm.priority == "high" and not sounds(alarm):
                silent_s = min(state.t_s - acknowledgements(alarm)[-1], runs["engine"])
                assert silent_s <= HIGH_REMINDS_S, f"2: no reminder: {alarm}"

    def _check_words(self, state):
        runs = self._runs
        for alarm in state.alarms:
            if alarm.end_s is not None:
                continue
            if runs["plugged"] >= WORDS_FOLLOW_S:
                assert not says(alarm, "transducer off"), f"4: it is plugged in: {alarm}"
            if runs["apart"] >= WORDS_FOLLOW_S:
                assert not says(alarm, "maternal") or alarm.id not in FALLS, f"4: it is not the mother: {alarm}"
                assert not says(alarm, "signal lost"), f"4: there is a signal: {alarm}"
            if runs["recovered"] >= RECOVERED_S:
                assert not says(alarm, "under 80") and not says(alarm, "low limit"), f"4: it has recovered: {alarm}"
