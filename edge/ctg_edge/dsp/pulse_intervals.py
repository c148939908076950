"""How the mean interval of a rate changes from one short block to the next."""

from ctg_edge.dsp.jit import Flags, Floats, kernel

MS_PER_MINUTE = 60_000.0


@kernel
def mean_steps(per_minute: Floats, usable: Flags, block: int, steps_ms: Floats) -> None:
    """Cut the rates into one span for each entry of `steps_ms`, and each span into blocks of `block` samples.

    steps_ms = the mean of |I(b) - I(b - 1)| over a span's neighbouring blocks, where I is the mean of 60000 / rate
    over a block's usable samples (Dawes and Redman). A block under half usable has no I; a span with no step gets -1.
    """
    span = per_minute.size // steps_ms.size
    for s in range(steps_ms.size):
        total = previous = 0.0
        steps = 0
        for start in range(s * span, (s + 1) * span, block):
            rates, flags = per_minute[start:], usable[start:]
            intervals = 0.0
            count = 0
            for i in range(block):
                if flags[i]:
                    intervals += MS_PER_MINUTE / rates[i]
                    count += 1
            mean = intervals / count if 2 * count >= block else 0.0
            if mean > 0 and previous > 0:
                total += abs(mean - previous)
                steps += 1
            previous = mean
        steps_ms[s] = total / steps if steps else -1.0
