"""What only an installed box uses: the kiosk, and the questions that the updater asks."""
