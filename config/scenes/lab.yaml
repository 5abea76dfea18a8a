format: 2
description: >
  A corner reflector in a lab with desks, a wooden cabinet and metal cases,
  after the first testbed of Zhao et al. The paper gives no measurements, so
  the layout is ours.

walls:
  - points: [[-3.6, 3.2], [-3.6, -2.8], [4.0, -2.8], [4.0, 3.2]]
  # The outer wall, with a window down to the floor.
  - {points: [[-1.0, 3.2], [-3.6, 3.2]], material: concrete}
  - {points: [[4.0, 3.2], [1.2, 3.2]], material: concrete}
  - {points: [[1.2, 3.2], [-1.0, 3.2]], material: glass}

polygons:
  # Two rows of computer desks, with all that stands on and under them.
  - {points: [[-2.8, -2.7], [-0.4, -2.7], [-0.4, -2.0], [-2.8, -2.0]], sigma0_db: -16, top: 1.1}
  - {points: [[0.6, -2.7], [3.0, -2.7], [3.0, -2.0], [0.6, -2.0]], sigma0_db: -16, top: 1.1}
  # Cabinet.
  - {points: [[-3.55, -0.6], [-3.05, -0.6], [-3.05, 1.0], [-3.55, 1.0]], material: wood, top: 1.8}
  # Cases.
  - {points: [[3.3, -1.0], [3.9, -1.0], [3.9, -0.4], [3.3, -0.4]], material: metal, top: 1.2}
  - {points: [[-2.6, 2.3], [-2.1, 2.3], [-2.1, 2.8], [-2.6, 2.8]], material: metal, top: 1.2}

reflectors:
  # A trihedral with 5 cm edges.
  - {at: [1.6, 1.2], rcs_db: 0}
  # Chair columns.
  - {at: [-1.6, -1.5], rcs_db: -20}
  - {at: [1.9, -1.45], rcs_db: -20}

rover:
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}
