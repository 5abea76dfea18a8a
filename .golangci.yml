version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, lll, misspell, nilerr, unconvert, wastedassign]
  settings:
    lll:
      line-length: 140
    misspell:
      ignore-rules: [centre]
    depguard: # the layers of docs/architecture.md
      rules:
        dsp:
          files: ["**/internal/dsp/**"]
          list-mode: lax
          allow: [rosar/internal/dsp]
          deny: [{pkg: rosar/, desc: dsp imports nothing else of ours}]
        sar:
          files: ["**/internal/sar/**", "!$test"]
          list-mode: lax
          allow: [rosar/internal/sar, rosar/internal/dsp, rosar/internal/param$]
          deny:
            - {pkg: rosar/, desc: "sar imports only sar, dsp and param"}
            - {pkg: os$, desc: sar does no I/O}
            - {pkg: net, desc: sar does no I/O}
            - {pkg: encoding/json, desc: sar knows no file format}
            - {pkg: encoding/csv, desc: sar knows no file format}
            - {pkg: image/png, desc: sar knows no file format}
            - {pkg: github.com/, desc: sar knows no file format}
            - {pkg: modernc.org/, desc: sar knows no file format}
        param:
          files: ["**/internal/param/*.go", "!$test"]
          list-mode: strict # or sar would reach a file format through it
          allow: [$gostd, rosar/internal/sar/sensor]
        devices:
          files: ["**/internal/device/**", "**/internal/link/**", "!$test"]
          deny:
            - {pkg: rosar/internal/ros, desc: drivers know nothing of ROS}
            - {pkg: rosar/internal/sim, desc: drivers know nothing of emulators}
            - {pkg: rosar/internal/tool, desc: drivers know nothing of the tools}
        sim:
          files: ["**/internal/sim/**", "!$test"]
          list-mode: lax
          allow: [rosar/internal/sar/pose, rosar/internal/sar/sensor, rosar/internal/sar/stream, rosar/internal/sar/sweep]
          deny: [{pkg: rosar/internal/sar, desc: the renderer must not share a mistake with imaging}]
        nodes:
          files: ["**/nodes/**", "!$test"]
          deny:
            - {pkg: rosar/internal/sim, desc: nodes link no emulator}
            - {pkg: rosar/internal/tool, desc: nodes link no offline tool}
            - {pkg: rosar/internal/recording/bag, desc: nodes link no reader of recordings}
            - {pkg: rosar/internal/recording/capture, desc: nodes link no reader of recordings}
            - {pkg: rosar/internal/recording/source, desc: nodes link no reader of recordings}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
