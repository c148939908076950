"""The class of a trace under each guideline."""
