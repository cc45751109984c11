description: Eight cubes round a wall, where every shortest path takes the same two cells.
instance:
  map:
    - "...@@..."
    - "...@@..."
    - "...@@..."
    - "...@@..."
    - "...@@..."
    - "...@@..."
    - "........"
    - "........"
  starts: [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [0, 2], [1, 2]]
  targets: [[5, 0], [6, 0], [7, 0], [5, 1], [6, 1], [7, 1], [6, 2], [7, 2]]
