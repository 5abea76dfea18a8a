# format1.bin is what the last release with format 1 made of this file:
#   rosar simulate format1.yaml --out format1.bin --turns 0.02 --ripple 0
# Nothing in it is left to chance, so the samples can be compared.
format: 1
description: Two posts, one of them hidden, before a mirror whose end is near its flash

walls:
  - points: [[3.0, -2.0], [3.0, 0.05]]
    material: mirror
    backscatter_db: -200
  - points: [[-1.0, 1.2], [4.0, 1.2]]
    backscatter_db: -200
    reflection: 0.2
polygons:
  - points: [[1.0, -0.9], [1.3, -0.9], [1.3, -0.6], [1.0, -0.6]]
    backscatter_db: -200
reflectors:
  - {at: [2.0, 0.4], rcs_db: 10}
  - {at: [2.3, -1.5], rcs_db: 10}

rover:
  mount: {at: [0.1, 0], yaw_deg: 2}
  drive: [{speed: 0.3, turn_rate: 0.2}]
  reflectors: [{at: [0.6, 0.1], rcs_db: -30}]

radar:
  noise: 0
  leakage: [{distance: 0.03, amplitude: 500}]
