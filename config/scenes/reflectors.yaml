format: 1
description: Four point reflectors in the open, with no symmetry

reflectors:
  - {at: [1.732, 1.0], rcs_db: 0}      # 2.0 m, 30°
  - {at: [-1.094, 3.007], rcs_db: 5}   # 3.2 m, 110°
  - {at: [-1.269, -0.592], rcs_db: -8} # 1.4 m, 205°
  - {at: [2.899, -2.899], rcs_db: 8}   # 4.1 m, 315°

radar:
  leakage:
    - {distance: 0.03, amplitude: 500}
