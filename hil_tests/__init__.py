"""The hardware-in-the-loop rig: plays scenarios into a box over a serial line, and judges it from outside."""
