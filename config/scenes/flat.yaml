format: 2
description: >
  A flat with a living room, a kitchen, a bedroom and a study. The rover has no
  odometry, and tours all four for ever at walking pace.

walls:
  # The outer walls, with a glass door to the balcony.
  - points: [[0.6, -3.0], [7.6, -3.0], [7.6, 5.6], [-2.4, 5.6], [-2.4, -3.0], [-0.8, -3.0]]
    material: brick
  - points: [[-0.8, -3.0], [0.6, -3.0]]
    material: glass
  # The partitions leave four doorways 1.1 m wide.
  - points: [[3.0, -3.0], [3.0, -1.15]]
  - points: [[3.0, -0.05], [3.0, 3.05]]
  - points: [[3.0, 4.15], [3.0, 5.6]]
  - points: [[-2.4, 1.6], [-0.55, 1.6]]
  - points: [[0.55, 1.6], [4.65, 1.6]]
  - points: [[5.75, 1.6], [7.6, 1.6]]
  # Their lintels.
  - {points: [[3.0, -1.15], [3.0, -0.05]], bottom: 2.0}
  - {points: [[3.0, 3.05], [3.0, 4.15]], bottom: 2.0}
  - {points: [[-0.55, 1.6], [0.55, 1.6]], bottom: 2.0}
  - {points: [[4.65, 1.6], [5.75, 1.6]], bottom: 2.0}

polygons:
  # Living room: a sofa, a sideboard and a footstool.
  - points: [[-2.3, -1.9], [-1.45, -1.9], [-1.45, 0.3], [-2.3, 0.3]]
  - {points: [[1.1, 1.1], [2.7, 1.1], [2.7, 1.52], [1.1, 1.52]], material: wood, top: 0.9}
  - {points: [[1.3, -2.2], [1.75, -2.05], [1.65, -1.7], [1.2, -1.85]], top: 0.2}
  # Kitchen: a counter, a cupboard over it, and a fridge.
  - {points: [[4.0, -2.92], [7.5, -2.92], [7.5, -2.3], [4.0, -2.3]], material: wood, top: 0.9}
  - {points: [[4.0, -2.92], [6.5, -2.92], [6.5, -2.55], [4.0, -2.55]], material: wood, bottom: 1.4, top: 2.1}
  - {points: [[6.85, 0.7], [7.5, 0.7], [7.5, 1.4], [6.85, 1.4]], material: metal, top: 1.8}
  # Bedroom: a bed and a wardrobe.
  - {points: [[6.1, 3.2], [7.5, 3.2], [7.5, 5.3], [6.1, 5.3]], top: 0.55}
  - {points: [[3.3, 4.95], [4.9, 4.95], [4.9, 5.5], [3.3, 5.5]], material: wood, top: 2.0}
  # Study: a bookcase, and an armchair turned to the room.
  - {points: [[-2.32, 2.4], [-1.95, 2.4], [-1.95, 4.4], [-2.32, 4.4]], material: wood, sigma0_db: -17, top: 1.9}
  - points: [[1.2, 4.9], [1.8, 4.5], [2.25, 5.1], [1.65, 5.5]]

reflectors:
  # The legs of a desk and of a stool, and a lamp.
  - {at: [-1.3, 4.8], rcs_db: -22}
  - {at: [0.1, 4.8], rcs_db: -22}
  - {at: [6.5, -0.9], rcs_db: -20}
  - {at: [2.5, -2.5], rcs_db: -16}

people:
  # Someone paces the living room.
  - route: {points: [[0.9, 0.45], [2.6, 0.45]], speed: 0.9, loop: true}

rover:
  route:
    points: [[0.0, -0.6], [5.2, -0.6], [5.2, 3.6], [0.0, 3.6]]
    speed: 0.8
    wait: 4
    loop: true
  odometry: none
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}
