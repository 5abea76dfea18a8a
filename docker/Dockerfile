# From the checkout's root, for linux/amd64 or linux/arm64:
#   docker build -f docker/Dockerfile --build-arg ROSAR_COMMIT=$(git rev-parse --short HEAD) -t rosar .
ARG ROS_RELEASE=jazzy

FROM golang:1.26-bookworm AS go

FROM ros:${ROS_RELEASE}-ros-base AS build
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
# Ubuntu keeps only the latest version of a package, so a pin would soon fail.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG ROSAR_COMMIT=unknown
# The image's entry point sources ROS.
RUN /ros_entrypoint.sh make dist \
    && mkdir /opt/rosar \
    && tar -xzf build/dist/*.tar.gz -C /opt/rosar --strip-components=1

FROM ros:${ROS_RELEASE}-ros-base
COPY --from=build /opt/rosar /opt/rosar
COPY docker/entrypoint.sh /opt/rosar/entrypoint.sh
WORKDIR /data
# ros2 launch stops its nodes in good order on SIGINT, but not on SIGTERM.
STOPSIGNAL SIGINT
ENTRYPOINT ["/ros_entrypoint.sh", "/opt/rosar/entrypoint.sh"]
CMD ["ros2", "launch", "rosar", "sim.launch.py"]
