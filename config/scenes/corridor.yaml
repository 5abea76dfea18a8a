format: 2
description: >
  The corner of a corridor 2.2 m wide, after the second testbed of Zhao et al.
  The paper gives no measurements, so the layout is ours.

walls:
  # Plasterboard, with two recessed doors.
  - points: [[7.0, -1.1], [2.9, -1.1], [2.9, -1.25], [2.0, -1.25], [2.0, -1.1], [-1.1, -1.1], [-1.1, 2.4], [-1.25, 2.4], [-1.25, 3.3], [-1.1, 3.3], [-1.1, 7.0]]
  - points: [[7.0, 1.1], [1.1, 1.1], [1.1, 7.0]]

reflectors:
  # Steel studs, which the radar sees through the board.
  - {at: [-1.12, -0.6], rcs_db: -15}
  - {at: [-1.12, 0.0], rcs_db: -15}
  - {at: [-1.12, 0.6], rcs_db: -15}
  - {at: [-1.12, 1.2], rcs_db: -15}
  - {at: [-1.12, 1.8], rcs_db: -15}
  - {at: [-0.6, -1.12], rcs_db: -15}
  - {at: [0.0, -1.12], rcs_db: -15}
  - {at: [0.6, -1.12], rcs_db: -15}
  - {at: [1.2, -1.12], rcs_db: -15}
  - {at: [1.8, -1.12], rcs_db: -15}
  # Door frames.
  - {at: [2.89, -1.11], rcs_db: -16}
  - {at: [-1.11, 3.29], rcs_db: -16}

rover:
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}
