# The emulated rig. `rosar rig` writes a second file, with the ports, to load after this one.

/**/motor_ctrl:
  ros__parameters:
    rpm: 60.0
    autostart: true  # An emulated plate hurts nobody.

/**/radar_driver:
  ros__parameters:
    config: dca1000-4rx
    arm_radius: 0.145
    # Never the real card, even if the rig's own file is missing.
    card.address: 127.0.0.1
    host.address: 127.0.0.1

/**/imager:
  ros__parameters:
    method: fft-sas
    max_range: 6.0
    mount.z: 0.3
