"""MQTT, for relays and vehicles: where the broker is, and the bus that reaches it."""
