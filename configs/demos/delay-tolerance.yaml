description: Two cubes share three crossings. Slow the first, and see whether the second waits.
instance:
  map:
    - "@..@@@@@"
    - ".@.@@@@@"
    - ".....@@@"
    - "@@.@.@@@"
    - "@@.....@"
    - "@@@@.@.@"
    - "@@@@...."
    - "@@@@@@.@"
  starts: [[0, 1], [1, 0]]
  targets: [[6, 7], [7, 6]]
# What the MCP policies follow. The second cube waits one step, so the first leads at each crossing.
plan:
  - [[0, 1], [0, 2], [1, 2], [2, 2], [2, 3], [2, 4], [3, 4], [4, 4], [4, 5], [4, 6], [5, 6], [6, 6], [6, 7]]
  - [[1, 0], [2, 0], [2, 1], [2, 1], [2, 2], [3, 2], [4, 2], [4, 3], [4, 4], [5, 4], [6, 4], [6, 5], [6, 6], [7, 6]]
