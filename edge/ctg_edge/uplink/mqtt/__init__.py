"""The bed's side of MQTT, and what it shares with the ward view."""
