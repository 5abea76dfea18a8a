format: 2
description: A furnished living room with a doorway to a hall, and someone who walks round it

walls:
  # The room, from one side of the doorway round to the other. The wall behind the sofa is an outer one.
  - points: [[3.4, 0.75], [3.4, 2.6]]
  - points: [[3.4, 2.6], [-3.2, 2.6]]
    material: brick
  - points: [[-3.2, 2.6], [-3.2, -2.4], [3.4, -2.4], [3.4, -0.25]]
  # The lintel, the open door, and the hall behind it.
  - {points: [[3.4, -0.25], [3.4, 0.75]], bottom: 2.0}
  - {points: [[3.4, 0.75], [2.95, 1.5]], material: wood, top: 2.0}
  - points: [[3.4, 2.6], [4.7, 2.6], [4.7, -2.4], [3.4, -2.4]]

polygons:
  # Sofa, with its arms.
  - points: [[-1.2, 2.5], [0.9, 2.5], [0.9, 1.65], [0.65, 1.65], [0.65, 2.15], [-0.95, 2.15], [-0.95, 1.65], [-1.2, 1.65]]
  # Bookcase.
  - {points: [[-3.15, -0.9], [-2.75, -0.9], [-2.75, 0.7], [-3.15, 0.7]], material: wood, sigma0_db: -17, top: 1.9}
  # Armchair, turned to the room.
  - points: [[-2.5, -1.65], [-1.95, -1.15], [-1.45, -1.7], [-2.0, -2.2]]
  # Sideboard.
  - {points: [[-0.6, -2.35], [0.7, -2.35], [0.7, -1.95], [-0.6, -1.95]], material: wood, top: 0.9}
  # A box on the floor.
  - {points: [[1.5, 1.75], [1.9, 1.6], [2.0, 1.9], [1.6, 2.05]], top: 0.2}

reflectors:
  # The legs of a table, and a standard lamp.
  - {at: [1.5, -0.9], rcs_db: -24}
  - {at: [2.5, -0.9], rcs_db: -24}
  - {at: [1.5, -1.6], rcs_db: -24}
  - {at: [2.5, -1.6], rcs_db: -24}
  - {at: [-2.3, 1.8], rcs_db: -20}

people:
  - route:
      points: [[2.5, 0.4], [1.8, 1.1], [-1.8, 1.15], [-2.1, -0.3], [-0.9, -1.25], [0.8, -1.25], [1.2, -0.1]]
      speed: 1.0
      loop: true

rover:
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}
