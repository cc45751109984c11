# Shapes and a word, until someone stops it.
loop: true
steps:
  - {shape: ring, hold: 3}
  - {text: HELLO, hold: 1.5}
  - {shape: smile, hold: 3}
  - {shape: line, hold: 2}
  - {shape: cross, hold: 2}
  - {text: TSWAP, hold: 1.5}
  - {shape: diamond, hold: 2}
  - {shape: heart, hold: 4}
