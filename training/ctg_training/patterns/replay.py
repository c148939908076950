"""Plays a recording through the device's own pattern analysis, one second at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ctg_edge.analysis.contracts import Model, Models
from ctg_edge.analysis.history import History, Uterus
from ctg_edge.analysis.patterns.contractions import Contractions
from ctg_edge.analysis.patterns.morphology import Patterns
from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.analysis.signal.cleaning import Cleaner
from ctg_edge.domain.findings import Event, Findings
from ctg_edge.domain.trace import Samples
from ctg_edge.recordings import Recording

Feed = list[tuple[Samples, Samples]]
"""For each second, the first fetus's rates and the toco."""


def feed_of(recording: Recording, models: Models) -> Feed:
    """With the channels merged and false signal removed, as the engine does."""
    channels, feed = Channels("auto", models), []
    for second in recording.seconds():
        channels.step(second)
        feed.append((channels.rates[0], second.toco))
    return feed


@dataclass
class Replay:
    events: list[Event]
    """The final ones, contractions among them."""
    patterns: Patterns


def replay(
    feed: Iterable[tuple[Samples, Samples]],
    model: Model | None,
    each_minute: Callable[[Patterns], None] = lambda patterns: None,
) -> Replay:
    """Without a model, the rules decide alone."""
    uterus = Uterus()
    history = History(1, uterus)
    contractions, cleaner = Contractions(uterus), Cleaner(history)
    patterns = Patterns(history, Findings(1), {Patterns.name: model} if model else {})
    events: list[Event] = []
    for rates, toco in feed:
        uterus.advance()
        history.advance()
        events += contractions.step(toco)
        cleaner.step(rates)
        patterns.step()
        if history.t_s % 60 == 0:
            events += patterns.review()
            each_minute(patterns)
    return Replay([*events, *contractions.finish(), *patterns.finish()], patterns)
