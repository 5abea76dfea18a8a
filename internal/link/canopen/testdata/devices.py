"""A drive (node 1) and an encoder (node 32) on python-canopen's device stack.

The SLCAN, SDO, NMT and PDO code and the CiA 402 transition table are that
library's. The script runs until its input closes.
"""

import sys

import canopen
from canopen import objectdictionary as od
from canopen.profiles.p402 import State402

U8, U16, U32 = od.UNSIGNED8, od.UNSIGNED16, od.UNSIGNED32
I8, I16, I32 = od.INTEGER8, od.INTEGER16, od.INTEGER32


def variable(index, sub, kind, default, access="rw"):
    v = od.ODVariable(f"{index:04X}.{sub}", index, sub)
    v.data_type, v.default, v.access_type = kind, default, access
    return v


def device(network, node_id, profile, objects):
    """Objects map an index to (type, default), or to a list of them for a record."""
    dictionary = od.ObjectDictionary()
    dictionary.add_object(variable(0x1000, 0, U32, 0x20000 + profile, "ro"))
    common = {0x1017: (U16, 0), 0x1018: [(U8, 2), (U32, 7), (U32, 8)]}
    for index, spec in (common | objects).items():
        if isinstance(spec, list):
            record = od.ODRecord(f"{index:04X}", index)
            for sub, member in enumerate(spec):
                record.add_member(variable(index, sub, *member))
            dictionary.add_object(record)
        else:
            dictionary.add_object(variable(index, 0, *spec))
    return network.add_node(canopen.LocalNode(node_id, dictionary))


def add_encoder(network):
    """Its scaling is on, and its PDO starts out timed and with another mapping."""
    node = device(
        network,
        32,
        406,
        {
            0x1801: [(U8, 2), (U32, 0x2A0), (U8, 254)],
            0x1A01: [(U8, 1), (U32, 0x60000010)],
            0x6000: (U16, 4),
            0x6001: (U32, 10000),
            0x6002: (U32, 40000),
            0x6004: (U32, 32500),
        },
    )

    def on_sync(*_):
        pdo = node.tpdo[2]
        pdo.read()
        if node.nmt.state == "OPERATIONAL" and pdo.enabled and pdo.trans_type == 1:
            for mapped in pdo:
                mapped.raw = node.sdo[mapped.index].raw
            pdo.transmit()

    network.subscribe(0x80, on_sync)


class Drive:
    def __init__(self, network):
        objects = {0x1016: [(U8, 1), (U32, 0)], 0x60A9: (U32, 0xFFB44700)}  # 0.1 RPM
        objects |= dict.fromkeys((0x6007, 0x605A), (I16, 0))
        objects |= dict.fromkeys((0x6040, 0x6041), (U16, 0))
        objects |= dict.fromkeys((0x6060, 0x6061), (I8, 0))
        objects |= dict.fromkeys((0x606C, 0x60FF), (I32, 0))
        objects |= dict.fromkeys((0x6083, 0x6084, 0x6085), (U32, 0))
        self.node = device(network, 1, 402, objects)
        self.state = "SWITCH ON DISABLED"
        self.heartbeat = False
        self.node.add_read_callback(self.read)
        self.node.add_write_callback(self.write)
        network.subscribe(0x77E, self.beat)

    def beat(self, _id, data, _time):
        self.heartbeat = data == b"\x05"

    def read(self, index, **_):
        if index == 0x6041:
            return State402.SW_MASK[self.state][1]
        if index == 0x6061:
            return self.node.sdo[0x6060].raw
        if index == 0x606C and self.state == "OPERATION ENABLED":
            return self.node.sdo[0x60FF].raw
        return None

    def write(self, index, od, data, **_):
        value = od.decode_raw(data)
        if index == 0x60FF and value:
            print(f"target: {value}", flush=True)
        if index != 0x6040:
            return
        for (before, after), word in State402.TRANSITIONTABLE.items():
            if before == self.state and word == value:
                self.state = after
                if after == "OPERATION ENABLED":
                    self.report()
                return

    def report(self):
        sdo = self.node.sdo
        print(
            f"enabled: nmt={self.node.nmt.state} mode={sdo[0x6060].raw}",
            f"watch={sdo[0x1016][1].raw:#x} abort={sdo[0x6007].raw}",
            f"heartbeat={self.heartbeat} target={sdo[0x60FF].raw}",
            f"ramps={sdo[0x6083].raw},{sdo[0x6084].raw},{sdo[0x6085].raw}",
            flush=True,
        )


with canopen.Network() as bus:
    bus.connect(
        interface="slcan", channel=sys.argv[1], bitrate=500000, sleep_after_open=0
    )
    add_encoder(bus)
    Drive(bus)
    print("ready", flush=True)
    sys.stdin.read()
