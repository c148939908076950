"""Sound, lamp and button, in a process of their own that alarms by itself when the runtime goes quiet."""
