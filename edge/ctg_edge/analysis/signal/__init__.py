"""Which channel is whose, which samples are false, and the cleaning of what is left."""
