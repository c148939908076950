"""The serial line to the fetal monitor. The codecs do no I/O; `port.Link` joins them to a port."""
