"""Textbook traces by formula, and a way to play them. What each should read as comes from the guidelines' text."""

import functools
from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.analysis.guidelines.classes import SteadyClass
from ctg_edge.models.loading import load_model
from ctg_edge.words import in_english
from ctg_edge.words.signs import sign_sayer
from ctg_training.patterns.replay import replay
from tests.traces import contracting

both_detectors = pytest.mark.parametrize("learned", [True, False], ids=["model", "rules"])
shipped = functools.cache(load_model)


def times(minutes):
    return np.arange(240 * minutes) / 4


def wave(minutes, amplitude, period_s, noise=0.5, bpm=140.0):
    time_s = times(minutes)
    return (
        bpm + amplitude * np.sin(2 * np.pi * time_s / period_s) + np.random.default_rng(3).normal(0, noise, time_s.size)
    )


def bells(minutes, peaks_s, height, sigma_s):
    return sum(height * np.exp(-(((times(minutes) - peak_s) / sigma_s) ** 2) / 2) for peak_s in peaks_s)


def trapezoids(minutes, middles_s, height, ramp_s, top_s):
    corners = np.array([-ramp_s - top_s / 2, -top_s / 2, top_s / 2, top_s / 2 + ramp_s])
    return sum(np.interp(times(minutes), middle_s + corners, [0, height, height, 0]) for middle_s in middles_s)


def peaks(from_min, to_min):
    """Of the contractions that `play` supplies."""
    return np.array([peak_s for peak_s in range(100, 60 * to_min - 60, 200) if peak_s > 60 * from_min])


def showing(name):
    """Gives each minute's class, as the engine puts it together."""
    figo, chosen = SteadyClass(GUIDELINES["figo"]), SteadyClass(GUIDELINES[name])

    def show(facts):
        verdict = chosen.update(facts)
        return SimpleNamespace(
            figo=figo.update(facts).grade,
            grade=verdict.grade,
            category=GUIDELINES[name].categories.get(verdict.grade, verdict.grade),
            reasons=[*map(sign_sayer(in_english), verdict.reasons)],
            lasting=bool(verdict.lasting),
        )

    return show


def play(rate, toco=None, learned=True, guideline="figo"):
    """`minutes[n]` and `classes[n]` are as of the end of minute n."""
    toco = contracting(rate.size // 4) if toco is None else toco
    minutes, classes, show = {}, {}, showing(guideline)

    def note(patterns):
        minutes[patterns.history.t_s // 60] = replace(patterns.findings)
        classes[patterns.history.t_s // 60] = show(patterns.course.facts())

    feed = zip((np.round(4 * rate) / 4).reshape(-1, 4).tolist(), toco.reshape(-1, 4).tolist(), strict=False)
    played = replay(feed, shipped("patterns") if learned else None, note)
    return SimpleNamespace(
        patterns=played.patterns,
        findings=played.patterns.findings,
        events=[event for event in played.events if event.fetus],
        contractions=[event for event in played.events if not event.fetus],
        minutes=minutes,
        classes=classes,
        first=lambda grade: next((minute for minute, one in classes.items() if one.grade == grade), None),
    )
