"""The engine: one second of samples in, what is now known out. It never sees the future."""

from collections.abc import Sequence

from msgspec.structs import fields, replace

from ctg_edge.analysis.contracts import Analysis, Models
from ctg_edge.analysis.failures import Failures
from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.analysis.guidelines.classes import SteadyClass
from ctg_edge.analysis.history import History, Uterus
from ctg_edge.analysis.methods.bands import Bands
from ctg_edge.analysis.methods.epoch import Epoch
from ctg_edge.analysis.methods.impulse_response import ImpulseResponse
from ctg_edge.analysis.methods.quiescent import Quiescent
from ctg_edge.analysis.methods.risk import Risk
from ctg_edge.analysis.methods.short_term import ShortTermVariation
from ctg_edge.analysis.methods.stft import QuietSpectrum
from ctg_edge.analysis.methods.time_frequency import TimeFrequency
from ctg_edge.analysis.patterns.burden import Burden
from ctg_edge.analysis.patterns.contractions import Contractions
from ctg_edge.analysis.patterns.morphology import Patterns
from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.analysis.signal.cleaning import Cleaner
from ctg_edge.domain.facts import RECENT_S, Say, Sign
from ctg_edge.domain.findings import Assessment, Event, Findings, Minute, Reading
from ctg_edge.domain.settings import AnalysisSettings
from ctg_edge.domain.trace import NO_SIGNAL, Samples, Second, mean_rate


class Fetus:
    """Every analysis of one fetus."""

    def __init__(
        self, number: int, uterus: Uterus, settings: AnalysisSettings, models: Models, failures: Failures, say: Say
    ) -> None:
        self.history = history = History(number, uterus)
        self.findings = Findings(number)
        self.patterns = Patterns(history, self.findings, models)
        self._guideline = settings.guideline
        self._classes = {name: SteadyClass(GUIDELINES[name]) for name in {"figo", settings.guideline}}
        self._failures = failures
        self._say = say
        self._cleaner = Cleaner(history)
        self._burden = Burden(self.findings)
        self._bands = Bands(history)
        self._recalled_alerts = 0
        """The count on record, which stands if there is no model to carry it on."""
        self._risk = Risk(models["risk"]) if "risk" in models else None
        self._analyses: tuple[Analysis, ...] = (
            self.patterns,
            self._bands,
            Quiescent(self._bands),
            ImpulseResponse(history, self._bands),
            Epoch(history),
            QuietSpectrum(history),
            TimeFrequency(history, settings.distribution),
            ShortTermVariation(history),
        )

    def step(self, rates: Samples) -> None:
        self.history.advance()
        try:
            self._cleaner.step(rates)
            self.patterns.step()
            self._burden.step(mean_rate(rates))
        except Exception as error:
            self._patterns_failed(error)
        try:
            self._bands.step()
        except Exception as error:
            self._failures.note(self._bands.name, error)

    def review(self) -> tuple[Event, ...]:
        try:
            return self.patterns.review()
        except Exception as error:
            self._patterns_failed(error)
            return ()

    def read_minute(self, interference: Reading | None, patterns_work: bool) -> Minute:
        readings = {"interference": interference} if interference else {}
        for analysis in self._analyses:
            try:
                readings[analysis.name] = analysis.read()
            except Exception as error:
                self._failures.note(analysis.name, error)

        findings = self.findings
        findings.pathological_s, findings.risk_alert = 0, False
        bands = readings.get(self._bands.name, {})
        lf, mf, hf = (value if isinstance(value := bands.get(key), float) else None for key in ("lf", "mf", "hf"))
        minute = Minute(
            self.history.t_s,
            findings.fetus,
            baseline=findings.baseline_bpm,
            variability=findings.variability_bpm,
            lf=lf,
            mf=mf,
            hf=hf,
            guideline=self._guideline,
            grade="cannot assess",
            reasons=(self._say(Sign("analysis_failed")),),
            analyses=readings,
            reference=self.patterns.course.own_reference.reference,
            alerts=self._risk.alerts if self._risk else self._recalled_alerts,
        )
        if not patterns_work:
            return minute
        try:
            minute = self._with_class(minute)
        except Exception as error:
            self._failures.note("guideline", error)
        if self._risk:
            try:
                minute = replace(minute, risk=self._risk.score(minute.t_s, readings), alerts=self._risk.alerts)
                # The score lags. It must not begin an alarm for a fetus that is lost, or born.
                findings.risk_alert = self._risk.alert and self.history.signal_s(RECENT_S) > 0
            except Exception as error:
                self._failures.note("risk", error)
        return minute

    def recall(self, minute: Minute) -> None:
        self._recalled_alerts = minute.alerts
        if self._risk:
            self._risk.recall(minute)
        if minute.reference and self.history.start_s:
            self.patterns.course.own_reference.restore(minute.reference)

    def _with_class(self, minute: Minute) -> Minute:
        course = self.patterns.course
        facts = course.facts()
        verdicts = {name: steady.update(facts) for name, steady in self._classes.items()}
        verdict = verdicts[self._guideline]
        self.findings.pathological_s = max((sign.lasted_s or 1 for sign in verdict.lasting), default=0)
        self.findings.pathological_by_low_rate = verdict.by_low_rate
        return replace(
            minute,
            figo=verdicts["figo"].grade,
            grade=verdict.grade,
            category=GUIDELINES[self._guideline].categories.get(verdict.grade, verdict.grade),
            reasons=tuple(map(self._say, verdict.reasons)),
            changes=tuple(map(self._say, course.changes)),
        )

    def _patterns_failed(self, error: Exception) -> None:
        self._failures.note(self.patterns.name, error)
        for field in fields(Findings)[1:]:
            setattr(self.findings, field.name, field.default)


def _by_id(sign: Sign) -> str:
    return sign.id


class Engine:
    """`start_s` is the trace time at which its first second begins. `say` words the reasons for a class."""

    def __init__(self, settings: AnalysisSettings, models: Models, start_s: int = 0, say: Say = _by_id) -> None:
        self._settings, self._models, self._say = settings, models, say
        self._assessment = Assessment(start_s)
        self._failures = Failures(self._assessment)
        self._channels = Channels(settings.fetuses, models, start_s)
        self._uterus = Uterus(start_s)
        self._contractions = Contractions(self._uterus)
        self._recalled: dict[int, Minute] = {}
        self.fetuses: list[Fetus] = []
        self._add_fetus()

    @property
    def t_s(self) -> int:
        return self._assessment.t_s

    def step(self, second: Second) -> Assessment:
        """All that the alarms need. The result is one object, updated in place."""
        assessment, channels = self._assessment, self._channels
        assessment.t_s += 1
        if assessment.failures:
            self._failures.expire()

        try:
            final = channels.step(second)
            rates, assessment.false_signal = channels.rates, channels.false_signal
        except Exception as error:
            self._failures.note("channels", error)
            final, rates, assessment.false_signal = (), (NO_SIGNAL, NO_SIGNAL), (False, False)
        if channels.twins != assessment.twins:
            final += self._count_fetuses()

        self._uterus.advance(mean_rate(second.mhr.bpm))
        try:
            final += self._contractions.step(second.toco)
            assessment.tachysystole = self._contractions.tachysystole
            assessment.long_contraction_s = self._uterus.long_contraction_s
        except Exception as error:
            self._failures.note("contractions", error)

        for fetus, samples in zip(self.fetuses, rates, strict=False):
            fetus.step(samples)
        assessment.final = final
        return assessment

    def review(self) -> tuple[Event, ...]:
        """At each whole minute, read the patterns again with hindsight. Returns the events that this makes final."""
        return tuple(event for fetus in self.fetuses for event in fetus.review())

    def read_minute(self) -> list[Minute]:
        """After `review`: the slow analyses, the guideline class and the risk."""
        working = not self._assessment.failures.keys() & {"channels", Patterns.name}
        minutes = []
        for fetus in self.fetuses:
            try:
                interference = self._channels.read(fetus.history.fetus)
            except Exception as error:
                self._failures.note("interference", error)
                interference = None
            minutes.append(fetus.read_minute(interference, working))
        # A second twin who is set aside and found again is reminded of her own count and reference.
        for minute in minutes:
            if minute.fetus not in self._recalled or self._recalled[minute.fetus].t_s < minute.t_s:
                self._recalled[minute.fetus] = minute
        return minutes

    def provisional(self) -> tuple[Event, ...]:
        """The events that are not final yet."""
        listed = (self._uterus.contractions, *(fetus.history.events for fetus in self.fetuses))
        return (*self._channels.provisional(), *(e for events in listed for e in events if e.known_s is None))

    def set_twins(self, twins: bool) -> None:
        self._channels.set_twins(twins)

    def unsettle_twins(self) -> None:
        self._channels.unsettle_twins()

    def recall(self, minutes: Sequence[Minute]) -> None:
        """Before the first step after a restart: each fetus's latest minute on record.

        It holds what two hours of trace cannot give back: the labour's reference, and the count of alerts.
        """
        self._recalled = {minute.fetus: minute for minute in minutes}
        for fetus in self.fetuses:
            self._remind(fetus)

    def finish(self) -> tuple[Event, ...]:
        """The recording has ended: make final what is still provisional."""
        final = self._channels.finish() + self._contractions.finish()
        return sum((fetus.patterns.finish() for fetus in self.fetuses), final)

    def _add_fetus(self) -> None:
        fetus = Fetus(len(self.fetuses) + 1, self._uterus, self._settings, self._models, self._failures, self._say)
        self.fetuses.append(fetus)
        self._assessment.fetuses.append(fetus.findings)
        self._remind(fetus)

    def _remind(self, fetus: Fetus) -> None:
        if minute := self._recalled.get(fetus.findings.fetus):
            fetus.recall(minute)

    def _count_fetuses(self) -> tuple[Event, ...]:
        self._assessment.twins = self._channels.twins
        if self._channels.twins:
            self._add_fetus()
            return ()
        self._assessment.fetuses.pop()
        return self.fetuses.pop().patterns.finish()
