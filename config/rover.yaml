# A real rig. Copy what differs on yours into a file of your own, and pass that as
# params_file:=. docs/parameters.md lists every parameter.

/**/radar_driver:
  ros__parameters:
    cli_port: /dev/rosar/radar_cli  # Names from config/udev/99-rosar.rules.
    data_port: /dev/rosar/radar_data
    config: dca1000-4rx             # Without a capture card: serial, and rpm 2.4 below.
    arm_radius: 0.145               # A tape measure's value, until rosar calibrate has run.

/**/encoder:
  ros__parameters:
    driver: cia406
    port: can0
    can.node_id: 32

/**/motor_ctrl:
  ros__parameters:
    driver: cia402
    port: can0
    can.node_id: 1
    rpm: 60.0
    autostart: false                # The plate waits for a call to motor/start.

/**/imager:
  ros__parameters:
    method: fft-sas
    mount.z: 0.3                    # Without a URDF, also set mount.x, mount.y and mount.yaw.
