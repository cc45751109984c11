# Built-in VDA 5050 vehicles. For real ones, drop `simulated` and fill in the last three lines.
version: 1
simulated: true
vehicles:
  protocol: vda5050
  diameter: 0.8   # Metres, of the circle that a vehicle sweeps in turning, load included.
  pitch: 1.5      # Metres between the cells of a grid. A graph has its own positions.
  # broker: mqtt://127.0.0.1:1883
  # names: [acme/v0, acme/v1]
  # map_id: floor
