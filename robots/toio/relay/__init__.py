"""An adapter in another machine, reached over MQTT. `remote.py` is the fleet's end of it."""
