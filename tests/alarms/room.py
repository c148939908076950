"""A pipeline with no engine, driven one second at a time, with the promises checked at every step."""

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Assessment, Findings
from ctg_edge.domain.settings import AlarmSettings, AnalysisSettings, Settings
from ctg_edge.domain.state import State
from ctg_edge.domain.trace import GAP, Channel, Second, Source
from ctg_edge.pipeline import Pipeline
from tests.alarms.promises import Promises, key

UNPLUGGED = Channel(source=Source.NONE)


def second(one=0, two=0, mother=0, **flags):
    """Each rate is a number of bpm, or a whole `Channel`."""
    return Second(*(r if isinstance(r, Channel) else Channel((float(r),) * 4) for r in (one, two, mother)), **flags)


class ScriptedEngine:
    """It finds whatever a test writes into its assessment."""

    def __init__(self, twins):
        self.assessment = Assessment(fetuses=[Findings(1), Findings(2)][: 1 + twins], twins=twins)

    def step(self, second):
        return self.assessment


class Room:
    def __init__(self, twins=False, **alarm_settings):
        self.settings = Settings(
            analysis=AnalysisSettings(fetuses="twins" if twins else "single"), alarms=AlarmSettings(**alarm_settings)
        )
        self.engine = ScriptedEngine(twins)
        self.found = self.engine.assessment
        self.pipeline = Pipeline(self.settings, self.engine)
        self.promises = Promises()
        self.record = {}
        self._seconds = []

    @property
    def t_s(self):
        return self.pipeline.t_s

    @property
    def state(self):
        pipeline = self.pipeline
        return State(
            t_s=pipeline.t_s,
            alarms=pipeline.alarms.shown,
            audible=pipeline.alarms.audible,
            audio_pause_s=pipeline.alarms.pause_left_s,
            monitoring_pause_s=pipeline.monitoring_pause_s,
            standby=pipeline.channels.standby,
            limits=pipeline.channels.limits,
            twins=self.found.twins,
            false_signal=self.found.false_signal,
            analysis="running",
        )

    @property
    def audible(self):
        return self.pipeline.alarms.audible

    @property
    def shown(self):
        return self.pipeline.alarms.shown

    @property
    def alarms(self):
        """Every entry of the record, as it stands."""
        return list(self.record.values())

    @property
    def starts(self):
        return [(alarm.id, alarm.priority, alarm.start_s) for alarm in self.alarms]

    def play(self, duration_s, *rates, conditions=(), **flags):
        """`conditions` are added to those that the pipeline finds."""
        return self._repeat(duration_s, second(*rates, **flags), conditions)

    def cut_link(self, duration_s):
        return self._repeat(duration_s, GAP, ())

    def seconds_to_sound(self, most_s, *rates, **options):
        """Play until something sounds. None if nothing does."""
        return next((n for n in range(1, most_s + 1) if self.play(1, *rates, **options).audible), None)

    def decelerate(self, lasted_s, depth_bpm, fetus=1):
        """The engine finds this deceleration under way, from a baseline of 150 bpm."""
        findings = self.found.fetuses[fetus - 1]
        findings.baseline_bpm, findings.deceleration_s, findings.deceleration_depth_bpm = 150, lasted_s, depth_bpm
        findings.deceleration_rate_bpm = 150 - depth_bpm
        return self

    def acknowledge(self, seen=None):
        self._note(self.pipeline.alarms.acknowledge(seen))
        self.promises.acknowledged(seen, self.state)
        return self

    def command(self, act, *arguments):
        act(*arguments)
        self.promises.changed(self.state)
        return self

    def restart(self):
        """As the runtime does: recall the trace without alarming, then take up the record's alarms."""
        recalled = self._seconds[-900:]
        self.pipeline = Pipeline(self.settings, self.engine, self.t_s - len(recalled))
        for each in recalled:
            self.pipeline.detect(each)
        self.pipeline.alarms.t_s = self.t_s
        self.pipeline.alarms.restore(self.alarms)
        self.promises.restarted(self.state)
        return self

    def _repeat(self, duration_s, each, conditions):
        for _ in range(duration_s):
            self._seconds.append(each)
            self._note(self.pipeline.step(each, conditions))
            self.promises.second(each, self.state)
        return self

    def _note(self, entries):
        self.record.update((key(entry), entry) for entry in entries if isinstance(entry, Alarm))
        assert all(self.record[key(alarm)] == alarm for alarm in self.shown), "what is shown is not on record"
