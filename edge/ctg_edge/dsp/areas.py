"""Areas between a signal and a slower reference."""

from ctg_edge.dsp.jit import Flags, Floats, kernel


@kernel
def areas_by_label(values: Floats, reference: Floats, labels: Flags, areas: Floats) -> int:
    """areas[k] = the sum of value - reference under label k. Returns the number of samples in all the sums.

    Each reference and label stands for an equal run of values. A value or a reference of 0 is left out.
    """
    for label in range(areas.size):
        areas[label] = 0.0
    run = values.size // reference.size
    seen = 0
    for i in range(reference.size):
        if reference[i] > 0:
            area = 0.0
            for value in values[i * run : (i + 1) * run]:
                if value > 0:
                    area += value - reference[i]
                    seen += 1
            areas[labels[i]] += area
    return seen
