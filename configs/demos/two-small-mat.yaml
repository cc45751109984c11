description: Two cubes race for one corridor on the A3 mat. The first stops in the way, so they swap.
instance:
  map:
    - ".@@@@"
    - "....."
    - ".@@@."
  starts: [[0, 2], [0, 0]]
  targets: [[3, 1], [4, 2]]
