description: Four cubes file through one gap on the A3 mat, and swap targets with any that stop in the way.
instance:
  map:
    - "..@.."
    - "....."
    - "..@.."
  starts: [[0, 0], [0, 2], [1, 0], [1, 2]]
  targets: [[3, 1], [4, 1], [4, 0], [4, 2]]
