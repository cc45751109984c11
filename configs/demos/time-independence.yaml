description: Three cubes meet at a crossroads. Hold any of them back, and they still finish.
instance:
  map:
    - "@@.@@"
    - "@@.@@"
    - "....."
    - "@@.@@"
    - "@@.@@"
  starts: [[2, 0], [0, 2], [2, 4]]
  targets: [[2, 2], [3, 2], [4, 2]]
