"""The central view of every bed. It only shows: nothing goes from here to a box."""
