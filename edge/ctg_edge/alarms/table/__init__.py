"""Every alarm, as data. Detection only names these; `docs/alarms.md` is generated from them."""

from ctg_edge.alarms.table.pattern_rules import PATTERN_RULES
from ctg_edge.alarms.table.rate_rules import RATE_RULES
from ctg_edge.alarms.table.technical_rules import TECHNICAL_RULES

RULES = {rule.id: rule for rule in (*RATE_RULES, *PATTERN_RULES, *TECHNICAL_RULES)}
"""Where two rules with one cause are due at the same priority, the earlier one is named."""
