"""Drives the emulated CiA 402 drive and CiA 406 encoder with python-canopen.

Arguments: the two SLCAN ports. It leaves the plate turning at 45 RPM.
"""

import queue
import sys
import time

import canopen
from canopen import objectdictionary as od
from canopen.profiles.p402 import BaseNode402

U8, U16, U32 = od.UNSIGNED8, od.UNSIGNED16, od.UNSIGNED32
PATIENCE = 20
canopen.sdo.SdoClient.RESPONSE_TIMEOUT = PATIENCE
for name in ("OP_MODE", "STATE_FINAL", "STATE_SINGLE"):
    setattr(BaseNode402, f"TIMEOUT_SWITCH_{name}", PATIENCE)
BaseNode402.TIMEOUT_CHECK_TPDO = PATIENCE


def dictionary(pdos, objects):
    """Objects map an index to its type, or to the types of a record's members."""
    for index in pdos:
        objects[index] = {0: U8, 1: U32, 2: U8, 3: U16, 5: U16}
        objects[index + 0x200] = {0: U8, 1: U32, 2: U32, 3: U32, 4: U32}
    result = od.ObjectDictionary()
    for index, kind in (
        objects | {0x1000: U32, 0x1016: {0: U8, 1: U32}, 0x1017: U16}
    ).items():
        record = od.ODRecord(hex(index), index)
        for sub, member_type in (kind if isinstance(kind, dict) else {0: kind}).items():
            member = od.ODVariable(f"{index:x}.{sub}", index, sub)
            member.data_type = member_type
            record.add_member(member)
        result.add_object(record if isinstance(kind, dict) else member)
    return result


def connect(network, port):
    network.connect(interface="slcan", channel=port, bitrate=500000, sleep_after_open=0)


def wait(what, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)


def refused(node, index, sub, data):
    try:
        node.sdo.download(index, sub, data)
    except canopen.SdoAbortedError as error:
        return error.code
    return None


def check_drive(network):
    objects = dict.fromkeys((0x6083, 0x6084, 0x6085, 0x6502), U32)
    objects |= {0x6040: U16, 0x6041: U16, 0x6060: od.INTEGER8, 0x6061: od.INTEGER8}
    objects |= {0x6007: od.INTEGER16, 0x606C: od.INTEGER32, 0x60FF: od.INTEGER32}
    node = network.add_node(BaseNode402(1, dictionary((0x1400, 0x1800), objects)))
    assert node.sdo[0x1000].raw & 0xFFFF == 402
    node.sdo[0x1017].raw = 20
    node.nmt.state = "OPERATIONAL"
    wait(
        "the heartbeat", lambda: node.nmt.wait_for_heartbeat(PATIENCE) == "OPERATIONAL"
    )
    node.setup_402_state_machine()
    node.op_mode = "PROFILED VELOCITY"
    for ramp in (0x6083, 0x6084, 0x6085):
        node.sdo[ramp].raw = 500_000

    def spin():
        node.state = "OPERATION ENABLED"  # through RPDO1, watching TPDO1
        node.sdo[0x60FF].raw = 45_000
        wait("45 RPM", lambda: node.sdo[0x606C].raw == 45_000)

    # The first statusword may have come before the subscription to it.
    node.controlword = 0x06
    wait("a statusword", lambda: node.state == "READY TO SWITCH ON")
    spin()

    node.sdo[0x6007].raw = 3
    node.sdo[0x1016][1].raw = 0x7E0064
    time.sleep(0.2)
    assert not node.emcy.log, "the consumer ran before the first heartbeat"
    network.send_message(0x77E, b"\x05")
    wait("an emergency", lambda: node.emcy.log)
    assert node.emcy.log[0].code == 0x8130
    wait("a quick stop", lambda: node.sdo[0x6041].raw & 0x4F == 0x40)
    assert node.sdo[0x606C].raw == 0
    wait(
        "pre-operational",
        lambda: node.nmt.wait_for_heartbeat(PATIENCE) == "PRE-OPERATIONAL",
    )
    node.nmt.state = "OPERATIONAL"
    wait("a statusword", lambda: node.state == "SWITCH ON DISABLED")
    spin()


def check_encoder(network):
    objects = {0x6004: U32, 0x6501: U32, 0x6503: U16}
    node = network.add_node(
        canopen.RemoteNode(32, dictionary((0x1800, 0x1801, 0x1802), objects))
    )
    assert node.sdo[0x1000].raw & 0xFFFF == 406
    assert refused(node, 0x5555, 0, b"\0") == 0x06020000
    assert refused(node, 0x1018, 9, b"\0") == 0x06090011
    assert refused(node, 0x6004, 0, b"\0\0\0\0") == 0x06010002
    assert refused(node, 0x1017, 0, b"\0") == 0x06070010
    assert refused(node, 0x1A00, 0, b"\0") == 0x06010000, "remapped while enabled"

    node.tpdo.read()
    pdo = node.tpdo[3]
    pdo.clear()
    pdo.add_variable(0x6503)
    pdo.add_variable(0x6004)
    pdo.trans_type = 1
    pdo.save()
    positions = queue.Queue()
    pdo.add_callback(lambda received: positions.put(received[0x6004].raw))
    node.nmt.state = "OPERATIONAL"
    before = node.sdo[0x6004].raw
    time.sleep(0.01)
    network.sync.transmit()
    on_sync = positions.get(timeout=PATIENCE)
    assert before < on_sync <= node.sdo[0x6004].raw

    boots = queue.Queue()
    node.nmt.add_heartbeat_callback(boots.put)
    node.nmt.state = "RESET"
    assert boots.get(timeout=PATIENCE) == 0
    assert node.sdo[0x1802][2].raw == 254, "a setting survived the reset"


for check, path in zip((check_drive, check_encoder), sys.argv[1:], strict=True):
    with canopen.Network() as bus:
        connect(bus, path)
        check(bus)
