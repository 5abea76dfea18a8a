"""CANopen devices on python-canopen's device stack.

Arguments: the port, then any EDS files, which become drives 1, 2 and so on. With
none, there is a made-up drive (node 1) and an encoder (node 32).

The SLCAN, SDO, NMT and PDO code and the CiA 402 transition table are that
library's. The script runs until its input closes.
"""

import sys

import can
import canopen
from canopen import objectdictionary as od
from canopen.profiles.p402 import State402

TRINAMIC = 0x286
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


def made_up_drive(network):
    objects = {0x1016: [(U8, 1), (U32, 0)], 0x60A9: (U32, 0xFFB44700)}  # 0.1 RPM
    objects |= dict.fromkeys((0x6007, 0x605A), (I16, 0))
    objects |= dict.fromkeys((0x6040, 0x6041), (U16, 0))
    objects |= dict.fromkeys((0x6060, 0x6061), (I8, 0))
    objects |= dict.fromkeys((0x606C, 0x60FF), (I32, 0))
    objects |= dict.fromkeys((0x6083, 0x6084, 0x6085), (U32, 0))
    return device(network, 1, 402, objects)


def real_drive(network, node_id, path):
    with open(path, encoding="latin-1") as eds:
        dictionary = canopen.import_od(eds, node_id)
    vendor = dictionary[0x1018][1]
    vendor.default = vendor.default or dictionary.device_information.vendor_number
    return network.add_node(canopen.LocalNode(node_id, dictionary))


class Drive(can.Listener):
    """Follows its target at once, and prints what it was told to move with."""

    def __init__(self, node):
        self.node = node
        self.state = "SWITCH ON DISABLED"
        self.watchdog = None
        self.toggle = 0
        node.add_read_callback(self.read)
        node.add_write_callback(self.write)
        node.network.notifier.add_listener(self)

    def value(self, index, sub=0):
        try:
            return int.from_bytes(self.node.get_data(index, sub), "little", signed=True)
        except canopen.SdoAbortedError:
            return None

    def on_message_received(self, msg):
        """The library has neither a heartbeat consumer nor node guarding."""
        sender = msg.arbitration_id - 0x700
        if msg.is_remote_frame and sender == self.node.id:
            state = canopen.nmt.NMT_COMMANDS[self.node.nmt.state]
            state = canopen.nmt.COMMAND_TO_STATE[state]
            self.node.network.send_message(msg.arbitration_id, [state | self.toggle])
            self.toggle ^= 0x80
            self.watchdog = f"guarding:{self.value(0x100C) * self.value(0x100D)}"
        elif (entry := self.value(0x1016, 1)) and sender == entry >> 16:
            self.watchdog = f"heartbeat:{entry & 0xFFFF}"

    def blocked(self):
        """Trinamic's unwired limit switches count as pressed until turned off."""
        return self.value(0x1018, 1) == TRINAMIC and self.value(0x2005) != 3

    def read(self, index, **_):
        if index == 0x6041:
            return State402.SW_MASK[self.state][1]
        if index == 0x6061:
            return self.value(0x6060) or 0
        if index == 0x606C:
            moves = self.state == "OPERATION ENABLED" and not self.blocked()
            return self.value(0x60FF) if moves else 0
        return None

    def write(self, index, od, data, **_):
        value = od.decode_raw(data)
        if index in (0x100C, 0x100D, 0x1016):
            self.watchdog = None
        if index == 0x60FF and value:
            print(f"node {self.node.id}: target={value}", flush=True)
        if index != 0x6040:
            return
        for (before, after), word in State402.TRANSITIONTABLE.items():
            if before == self.state and word == value:
                self.state = after
                if after == "OPERATION ENABLED":
                    self.report()
                return

    def report(self):
        value = self.value
        print(
            f"node {self.node.id}: nmt={self.node.nmt.state} mode={value(0x6060)}",
            f"watchdog={self.watchdog} abort={value(0x6007)} target={value(0x60FF)}",
            f"ramps={value(0x6083)},{value(0x6084)},{value(0x6085)}",
            flush=True,
        )


with canopen.Network() as bus:
    bus.connect(
        interface="slcan", channel=sys.argv[1], bitrate=500000, sleep_after_open=0
    )
    for node_id, path in enumerate(sys.argv[2:], 1):
        Drive(real_drive(bus, node_id, path))
    if not sys.argv[2:]:
        add_encoder(bus)
        Drive(made_up_drive(bus))
    print("ready", flush=True)
    sys.stdin.read()
