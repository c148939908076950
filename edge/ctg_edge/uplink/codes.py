"""The codes by which HL7 messages and FHIR bundles name things.

IEEE 11073 (MDC) has none that we could find for a fetal measure or for uterine activity. What no standard names has
a code of the local system, which docs/hospital.md lists.
"""

from typing import NamedTuple

LOINC, SNOMED, MDC, LOCAL = "LN", "SCT", "MDC", "99CTG"


class Code(NamedTuple):
    """In the order of HL7's coded element."""

    code: str
    text: str
    system: str


def local(code: str, text: str = "") -> Code:
    return Code(code, text or code.replace("_", " ").capitalize(), LOCAL)


FETAL_RATE = Code("55283-6", "Fetal Heart rate", LOINC)
BASELINE = Code("251670001", "Baseline fetal heart rate", SNOMED)
MATERNAL_RATE = Code("8867-4", "Heart rate", LOINC)
SYSTOLIC = Code("150021", "MDC_PRESS_BLD_NONINV_SYS", MDC)
DIASTOLIC = Code("150022", "MDC_PRESS_BLD_NONINV_DIA", MDC)
MEAN_PRESSURE = Code("150023", "MDC_PRESS_BLD_NONINV_MEAN", MDC)
CUFF_PULSE = Code("149546", "MDC_PULS_RATE_NON_INV", MDC)
SATURATION = Code("150456", "MDC_PULS_OXIM_SAT_O2", MDC)
OXIMETER_PULSE = Code("149530", "MDC_PULS_OXIM_PULS_RATE", MDC)
TEMPERATURE = Code("150344", "MDC_TEMP", MDC)

BPM = Code("264864", "MDC_DIM_BEAT_PER_MIN", MDC)
MMHG = Code("266016", "MDC_DIM_MMHG", MDC)
PERCENT = Code("262688", "MDC_DIM_PERCENT", MDC)
CELSIUS = Code("268192", "MDC_DIM_DEGC", MDC)

MONITORING = Code("182777000", "monitoring of patient", SNOMED)
MONITOR = Code("69965", "MDC_DEV_MON_PHYSIO_MULTI_PARAM_MDS", MDC)
ALARM = Code("196616", "MDC_EVT_ALARM", MDC)
ALERT_SOURCE = Code("68480", "MDC_ATTR_ALERT_SOURCE", MDC)
EVENT_PHASE = Code("68481", "MDC_ATTR_EVENT_PHASE", MDC)
ALARM_STATE = Code("68482", "MDC_ATTR_ALARM_STATE", MDC)
INACTIVATION_STATE = Code("68483", "MDC_ATTR_ALARM_INACTIVATION_STATE", MDC)
ALARM_PRIORITY = Code("68484", "MDC_ATTR_ALARM_PRIORITY", MDC)
ALERT_TYPE = Code("68485", "MDC_ATTR_ALERT_TYPE", MDC)

_LOW = Code("196670", "MDC_EVT_LO", MDC)
STANDARD_EVENTS = {
    "bradycardia": _LOW,
    "low_rate": _LOW,
    "high_rate": Code("196648", "MDC_EVT_HI", MDC),
    "transducer_off": Code("196882", "MDC_EVT_LEADS_OFF", MDC),
}
"""By alarm id. Every alarm also has its id as a local code."""

CASE = local("case", "Case on the box")
SIGNAL_SHARE = local("signal_share", "Share of the minute with a fetal rate")
VARIABILITY = local("variability", "Fetal heart rate variability")
CTG_CLASS = local("class", "CTG class")
TOCO = local("toco", "Uterine activity")
TOCO_UNIT = local("toco_unit", "Relative toco unit")
NOTE = local("note")
MARKER = local("marker")
WITHDRAWN = local("withdrawn", "What was sent for this interval is not this patient's")
REPORT = local("report", "CTG strip and summary")
FALSE_SIGNAL = local("false_signal", "The rate on the fetal channel is taken not to be that of the fetus")
