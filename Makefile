# `make help` lists the targets. A sourced ROS 2 is used if there is one;
# otherwise one is installed under $(BUILD).

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.NOTPARALLEL:

BUILD ?= build
BIN ?= $(BUILD)/bin
FUZZTIME ?= 60s
# Words before the Go linter's command, such as nice.
LINT_PREFIX ?=
export BUILD

# Begins a recipe that needs Go alone, or Go and ROS.
GO = . scripts/go-env.sh &&
ROS = env=$$(scripts/ros-env.sh) && . "$$env" && . scripts/go-env.sh ros && export ROSAR_BIN=$$(realpath -m "$(BIN)") &&
PYTEST = $(ROS) python -m pytest $(PYTEST_ARGS)
ARM64_TEST = GOARCH=arm64 CGO_ENABLED=0 go test -vet=off -exec qemu-aarch64
PEERS = $(BUILD)/peers/bin

.PHONY: build tool demo ros peers test-build test test-go test-go-ros test-nodes test-ros
.PHONY: score score-parked score-driving score-people score-buildings
.PHONY: test-arm64 test-install test-network lint lint-go lint-scripts bench fuzz soak latency vcan bad-images dist clean help

build: tool ## rosar and the four nodes, in build/bin
	@$(ROS) scripts/go-build.sh "$(BIN)" ./nodes/...

tool: ## rosar alone: needs neither ROS nor Python
	@scripts/go-build.sh "$(BIN)" ./cmd/rosar

demo: build ## image a simulated room with the four nodes
	@$(ROS) python scripts/demo.py $(DEMO_ARGS)

ros: ## set up ROS 2 and rosar_msgs, and print the file to source
	@scripts/ros-env.sh

peers:
	@scripts/peers.sh

# Tests are compiled before any runs, because some run in real time.
test-build:
	@$(ROS) go list -export -deps -test ./... >/dev/null

test: test-go test-nodes ## the Go tests, then the tests of the nodes with rclpy

test-ros: test-go-ros test-nodes ## only the tests that depend on ROS; try DISTRO=kilted

test-go: build peers test-build
	@$(ROS) go test -vet=off ./...

# Go's cache of results does not see which rclpy a test ran.
test-go-ros: build peers test-build
	@$(ROS) go test -vet=off -count=1 $$(grep -rl --include='*_test.go' '^//go:build ros' ./cmd ./internal ./nodes | xargs dirname | sort -u)

# See real_time in scripts/suite.py.
test-nodes test-install test-network: export REAL_TIME ?= 1

test-nodes: build peers
	@$(PYTEST) test/ros test/e2e

test-arm64: ## the NEON kernels against their portable twins; needs qemu-user
	@command -v qemu-aarch64 >/dev/null || { echo "rosar: install qemu-user to run arm64 code" >&2; exit 1; }
	@$(GO) $(ARM64_TEST) ./internal/dsp/{vec,fft,nufft,profile,interpolate}
	@$(GO) $(ARM64_TEST) -run Portable ./internal/sar/{imaging,backproject}

test-install: dist peers ## install from the archive and through colcon, and run each
	@$(PYTEST) test/install

test-network: build peers ## the imager on a second host, with 1% loss; needs root, iproute2 and nftables
	@$(PYTEST) test/network

lint: lint-go lint-scripts ## all formatters and linters; needs golangci-lint

lint-go:
	@wrong=$$(gofmt -l cmd config internal msgs nodes test weights); [[ -z $$wrong ]] || { echo "run gofmt -w on:" $$wrong >&2; exit 1; }
	@$(GO) go vet $$(find ./internal -name '*.s' -printf '%h\n' | sort -u) # golangci-lint vets all but assembly
	@$(ROS) $(LINT_PREFIX) golangci-lint run --allow-serial-runners ./...

lint-scripts: peers
	@"$(PEERS)/ruff" check --quiet
	@"$(PEERS)/ruff" format --quiet --diff
	@"$(PEERS)/mypy"
	@"$(PEERS)/shellcheck" --external-sources .ci/run $$(find scripts test docker colcon -name '*.sh' -o -name '*.bash')
	@"$(PEERS)/hadolint" docker/Dockerfile

bench: ## the Go benchmarks
	@$(GO) go test -vet=off -p 1 -run '^$$' -bench . -benchmem $$(grep -rl --include='*_test.go' '^func Benchmark' ./cmd ./internal ./nodes | xargs dirname | sort -u)

fuzz: ## every fuzz target, for FUZZTIME each
	@$(GO) grep -ro --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' ./cmd ./internal ./nodes | while IFS=': ' read -r file _ name; do \
		echo "== $${file%/*} $$name"; go test -vet=off -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5x "$${file%/*}" </dev/null || exit; done

# Rendered samples are kept, so that scoring again costs only the imager. They take about 3 GB.
SCORE = "$(BIN)/rosar" score --cache "$${ROSAR_SCORE_CACHE:-$(BUILD)/score-cache}" --noise-turns 0
SCORE4 = $(SCORE) --cfg dca1000-4rx
ROSAR_DATA ?= ../shared/data

score: score-parked score-driving score-people score-buildings ## the maps against simulated truth; each part is a target too

score-parked: tool
	$(SCORE) --parked-only --noise-turns 400
	$(SCORE) --parked-only --plasterboard -35
	$(SCORE) --parked-only --plasterboard -40

score-driving: tool
	$(SCORE) --driving-only --speeds 0.3
	$(SCORE4) --speeds 0,0.3,0.6,1
	$(SCORE4) --driving-only --speeds 0.3,0.6,1 --no-odometry
	$(SCORE4) --driving-only --speeds 0.3,0.6,1 --wheels "$(ROSAR_DATA)/odometry/020120212354_run-01.csv"
	$(SCORE4) --driving-only --speeds 0.6,1 --rpm 120
	$(SCORE4) --driving-only --speeds 0.6 --mismatch 40

score-people: tool
	$(SCORE4) --people 300 --seed 5001

score-buildings: tool
	for log in "$(ROSAR_DATA)"/laser/*.log.gz; do echo "$$log"; $(SCORE) --laser "$$log" || exit; \
		$(SCORE4) --laser "$$log" --tour 50 --speeds 1 --rooms 1 --no-odometry || exit; done

soak: build peers ## ten minutes of the whole suite
	@$(PYTEST) test/soak -s

latency: build peers ## measure the running nodes' latency, CPU and memory, parked and driving
	@$(ROS) python test/perf/live.py $(LATENCY_ARGS)

vcan: ## the SocketCAN code on a virtual CAN bus
	@$(GO) test/vcan/run.sh

bad-images: tool ## redraw the pictures of docs/troubleshooting.md
	@$(GO) go run ./internal/tool/report/badimages "$(BIN)/rosar" config/scenes/room.yaml docs/figures/bad-images.png

dist: ## an archive of everything, in build/dist
	@$(ROS) scripts/dist.sh

clean: ## remove build/, with the ROS 2 in it
	rm -rf build

help: ## this list
	@sed -n 's/^\([a-z0-9-]*\):.* ## /\1\t/p' Makefile | expand -t 15
