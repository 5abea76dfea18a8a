format: 1
description: >
  The corner of a corridor 2.2 m wide, after the second testbed of Zhao et al.
  The paper gives no measurements, so the layout is ours.

walls:
  # Drywall is fairly smooth: it scatters less than furniture, and mirrors a little.
  - points: [[7.0, -1.1], [2.9, -1.1], [2.9, -1.25], [2.0, -1.25], [2.0, -1.1], [-1.1, -1.1], [-1.1, 2.4], [-1.25, 2.4], [-1.25, 3.3], [-1.1, 3.3], [-1.1, 7.0]]
    backscatter_db: -22
    reflection: 0.2
  - points: [[7.0, 1.1], [1.1, 1.1], [1.1, 7.0]]
    backscatter_db: -22
    reflection: 0.2

reflectors:
  # Steel studs, which the radar sees through drywall. Nothing passes through a
  # simulated wall, so they stand on its face.
  - {at: [-1.09, -0.6], rcs_db: -24}
  - {at: [-1.09, 0.0], rcs_db: -24}
  - {at: [-1.09, 0.6], rcs_db: -24}
  - {at: [-1.09, 1.2], rcs_db: -24}
  - {at: [-1.09, 1.8], rcs_db: -24}
  - {at: [-0.6, -1.09], rcs_db: -24}
  - {at: [0.0, -1.09], rcs_db: -24}
  - {at: [0.6, -1.09], rcs_db: -24}
  - {at: [1.2, -1.09], rcs_db: -24}
  - {at: [1.8, -1.09], rcs_db: -24}
  # Door frames.
  - {at: [2.89, -1.11], rcs_db: -16}
  - {at: [-1.11, 3.29], rcs_db: -16}

rover:
  reflectors:
    - {at: [-0.24, 0.1], rcs_db: -45}

radar:
  leakage:
    - {distance: 0.03, amplitude: 500}
    - {distance: 0.09, amplitude: 120}
