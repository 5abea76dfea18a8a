"""Other hardware than the default, and a real capture, through all the nodes."""

from station import REFLECTORS, assert_finds, public_data
from suite import CHECKOUT

# Measured on CDOrtona's Prova_Esterna_10.bin by direct back-projection.
CAPTURE_PEAKS = [(3.74, 104.2), (3.31, 66.3), (3.10, 16.7), (5.03, 136.0)]


def test_a_real_capture_has_the_same_peaks_as_offline(station):
    folder = public_data("arcsar")
    station.suite.start_rig(
        *("--capture", folder / "Prova_Esterna_10.bin", "--cfg", folder / "radar.cfg"),
        *("--sweep", "0:180", "--radius", "0.213", "--beam", "60"),
    )
    station.suite.start_nodes({"imager": ["max_range:=0.0", "design_weights:=false"]})
    turn = station.at_speed(count=2)[-1]
    assert_finds(station.of(turn, station.clouds), CAPTURE_PEAKS, metres=0.03)

    # The shipped weights are for another rig, and the node must say so.
    assert turn.method == "fft-bpa"
    assert "weights" in turn.warnings[0]
    station.until("a warning", lambda: station.level("imager: imaging") == 1)


def test_four_receivers_and_two_transmitters_with_a_tic(station, tmp_path):
    text = (CHECKOUT / "config" / "radar" / "dca1000.cfg").read_text()
    for old, new in {
        "channelCfg 1 1 0": "channelCfg 15 5 0",
        "chirpCfg 0 0 0 0 0 0 0 1": "chirpCfg 0 0 0 0 0 0 0 1\nchirpCfg 1 1 0 0 0 0 0 4",
        "frameCfg 0 0 200 0 255": "frameCfg 0 1 64 0 172",
    }.items():
        assert old in text
        text = text.replace(old, new)
    config = tmp_path / "mimo.cfg"
    config.write_text(text)

    station.suite.start_rig("--scene=reflectors", "--drive=tic", "--encoder=timed_line")
    station.suite.start_nodes({"radar_driver": [f"config:={config}"]})
    turn = station.at_speed(count=2)[-1]
    assert_finds(station.of(turn, station.clouds), REFLECTORS)


def test_the_serial_port_alone_with_no_encoder(station):
    station.suite.start_rig("--scene=reflectors", "--encoder=none", "--ripple=0")
    station.suite.start_nodes(
        {"radar_driver": ["config:=serial"], "motor_ctrl": ["rpm:=2.6"]}
    )
    turn = station.rotations(seconds=90)[0]
    assert turn.method == "fft-sas" and not turn.warnings, turn
    assert_finds(station.of(turn, station.clouds), REFLECTORS)
    assert station.level("encoder: angles") == 1
