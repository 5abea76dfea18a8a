# From the checkout's root:
#   docker compose -f docker/compose.yaml run --rm sim   # no hardware
#   docker compose -f docker/compose.yaml up             # the real rig
# Parameter files, calibrations and bags live in docker/data.
x-rosar: &rosar
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      ROSAR_COMMIT: ${ROSAR_COMMIT:-unknown}
  image: rosar
  # For the capture card, SocketCAN and DDS discovery.
  network_mode: host
  # Fast DDS reaches the host's nodes through shared memory.
  ipc: host
  init: true
  # Time for the plate to ramp down.
  stop_grace_period: 40s
  environment:
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    ROSAR_CACHE: /data/cache

services:
  rover:
    <<: *rosar
    command: [ros2, launch, rosar, rover.launch.py]
    # No restart policy: with autostart, it would turn the plate unannounced.
    volumes:
      - ./data:/data
      # A devices: list would lose a port that is unplugged and plugged back,
      # and the links in /dev/rosar with it.
      - /dev:/dev
    device_cgroup_rules:
      - c 166:* rw # ttyACM
      - c 188:* rw # ttyUSB

  sim:
    <<: *rosar
    profiles: [sim]
    command: [ros2, launch, rosar, sim.launch.py]
    volumes:
      - ./data:/data
