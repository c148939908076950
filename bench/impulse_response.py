"""How often the impulse response reports on CTU-UHB, and what it explains: `python -m bench.impulse_response`.

Every fourth recording is passed over, since the method was designed on those.
"""

import numpy as np
from scipy import signal

from ctg_edge.analysis.history import EPOCH_S, History, Uterus
from ctg_edge.analysis.methods.bands import BANDS, EDGES_HZ, Bands
from ctg_edge.analysis.methods.impulse_response import EVERY_S, STEP_S, ImpulseResponse, Signals, band_identifier
from ctg_edge.analysis.signal.cleaning import Cleaner
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.jit import Floats
from ctg_edge.recordings import Recording, read_recording
from ctg_training.data import data_folder

Epoch = tuple[Reading, Signals]


def epochs_of(recording: Recording) -> list[Epoch]:
    history = History(1, Uterus())
    cleaner, bands = Cleaner(history), Bands(history)
    analysis, epochs = ImpulseResponse(history, bands), []
    for second in recording.seconds():
        history.uterus.advance()
        history.advance()
        history.uterus.toco.last(SAMPLE_HZ)[:] = second.toco
        cleaner.step(second.fhr1.bpm)
        bands.step()
        if history.t_s >= EPOCH_S and history.t_s % EVERY_S == 0:
            epochs.append((analysis.read(), analysis.signals()))
    return epochs


def median_vafs(pressures: list[Floats], epochs: list[Epoch]) -> str:
    identifier, vafs = band_identifier(), []
    for pressure, (_, (_, measured, outputs, usable)) in zip(pressures, epochs, strict=True):
        systems = [identifier.identify(pressure, measured, values, np.sign(usable)) for values in outputs]
        vafs.append([system.vaf if system else np.nan for system in systems])
    return ", ".join(f"{band} {vaf:.1%}" for band, vaf in zip(BANDS, np.nanmedian(vafs, axis=0), strict=True))


def main() -> None:
    paths = [path for index, path in enumerate(sorted(data_folder("ctu-uhb").glob("*.hea"))) if index % 4]
    epochs = [epoch for path in paths for epoch in epochs_of(read_recording(path))]
    reported = [epoch for epoch in epochs if epoch[0]["block_rows"]]
    print(f"{len(paths)} recordings, {len(epochs)} epochs, {len(reported) / len(epochs):.1%} reported. Of those:")
    print(f"  with s = 64: {np.mean([reading['block_rows'] == 64 for reading, _ in reported]):.1%}")
    for band in BANDS:
        delays = [delay for reading, _ in reported if (delay := reading[f"{band}_delay_s"]) is not None]
        print(f"  with a delay in {band}: {len(delays) / len(reported):.1%}, median {np.median(delays):.0f} s")

    pressures = [signals.pressure for _, signals in reported]
    sections = signal.butter(4, EDGES_HZ[0], "highpass", fs=1 / STEP_S, output="sos")
    high_passed = [signal.sosfiltfilt(sections, pressure).copy() for pressure in pressures]
    half = len(pressures) // 2
    print("Median VAF, with the same pressure for all three bands")
    print("  drift removed:", median_vafs(pressures, reported))
    print("  30 mHz high-pass:", median_vafs(high_passed, reported))
    print("  another labour's pressure:", median_vafs(pressures[half:] + pressures[:half], reported))


if __name__ == "__main__":
    main()
