description: Eight vehicles leave their docks for the racks, along one-way lanes that cross.
instance:
  graph:
    positions: {
      dock1: [-2, 7], dock2: [-2, 5], dock3: [-2, 3], dock4: [-2, 1],
      w1: [0, 7], w2: [0, 5], w3: [0, 3], w4: [0, 1],
      n1: [2.5, 8.5], n2: [5, 8.5], n3: [7.5, 8.5], n4: [10, 8.5],
      s1: [2.5, -0.5], s2: [5, -0.5], s3: [7.5, -0.5], s4: [10, -0.5],
      a1: [2.5, 6], a2: [2.5, 4.5], a3: [2.5, 2],
      b1: [5, 6], b2: [5, 3.5], b3: [5, 2],
      c1: [7.5, 6], c2: [7.5, 4.5], c3: [7.5, 2],
      d1: [10, 6], d2: [10, 2],
      e1: [14, 6], e2: [14, 2],
      pack1: [16, 6], pack2: [16, 2]
    }
    edges: [[dock1, w1], [dock2, w2], [dock3, w3], [dock4, w4], [pack1, e1], [pack2, e2]]
    one_way: [
      # The ring road, anticlockwise
      [w1, w2], [w2, w3], [w3, w4], [w4, s1], [s1, s2], [s2, s3], [s3, s4], [s4, e2],
      [e2, e1], [e1, n4], [n4, n3], [n3, n2], [n2, n1], [n1, w1],
      # The aisles, up and down by turns
      [s1, a3], [a3, a2], [a2, a1], [a1, n1],
      [n2, b1], [b1, b2], [b2, b3], [b3, s2],
      [s3, c3], [c3, c2], [c2, c1], [c1, n3],
      [n4, d1], [d1, d2], [d2, s4],
      # Two lanes that cross, with no node where they do
      [d1, e2], [d2, e1]
    ]
  starts: [dock1, dock2, dock3, dock4, a2, s3, d1, d2]
  targets: [a1, a2, a3, b2, c1, c3, pack1, pack2]
