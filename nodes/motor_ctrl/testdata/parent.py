"""Starts a command from a thread that then ends, and waits to be killed.

Like ros2 launch under SIGTERM, it passes no signal on. It prints the child's ID.
"""

import signal
import subprocess
import sys
import threading
import time


def start():
    child = subprocess.Popen(sys.argv[1:], stdout=sys.stderr)
    print(child.pid, flush=True)
    time.sleep(1)  # long enough for the child to ask for a parent-death signal


threading.Thread(target=start).start()
signal.pause()
