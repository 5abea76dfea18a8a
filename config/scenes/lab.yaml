format: 1
description: >
  A corner reflector in a lab with desks, a wooden cabinet and metal cases,
  after the first testbed of Zhao et al. The paper gives no measurements, so
  the layout is ours.

walls:
  - points: [[-1.0, 3.2], [-3.6, 3.2], [-3.6, -2.8], [4.0, -2.8], [4.0, 3.2], [1.2, 3.2]]
  # A window.
  - points: [[1.2, 3.2], [-1.0, 3.2]]
    material: mirror

polygons:
  # Two rows of computer desks, with all that stands on them.
  - points: [[-2.8, -2.7], [-0.4, -2.7], [-0.4, -2.0], [-2.8, -2.0]]
    backscatter_db: -16
  - points: [[0.6, -2.7], [3.0, -2.7], [3.0, -2.0], [0.6, -2.0]]
    backscatter_db: -16
  # Wooden cabinet.
  - points: [[-3.55, -0.6], [-3.05, -0.6], [-3.05, 1.0], [-3.55, 1.0]]
    reflection: 0.2
  # Metal cases.
  - points: [[3.3, -1.0], [3.9, -1.0], [3.9, -0.4], [3.3, -0.4]]
    material: mirror
    reflection: 0.95
  - points: [[-2.6, 2.3], [-2.1, 2.3], [-2.1, 2.8], [-2.6, 2.8]]
    material: mirror
    reflection: 0.95

reflectors:
  # A trihedral with 5 cm edges.
  - {at: [1.6, 1.2], rcs_db: 0}
  # Chair columns.
  - {at: [-1.6, -1.5], rcs_db: -20}
  - {at: [1.9, -1.45], rcs_db: -20}

rover:
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}

radar:
  leakage:
    - {distance: 0.03, amplitude: 500}
    - {distance: 0.09, amplitude: 120}
