format: 1
reflectors:
  - {at: [0, 1.5], rcs_db: 0}
