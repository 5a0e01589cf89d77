"""Instances that misbehave in a worker. Workers import this module to unpickle them."""

import os
import threading

from exactfd import Assignment


class Fatal(Assignment):
    """Ends any process but its maker's that tries to solve it."""

    def __init__(self):
        super().__init__([[1, 2], [2, 1]])
        self.maker = os.getpid()

    def nonzero(self, agent):
        if os.getpid() != self.maker:
            os._exit(9)
        return super().nonzero(agent)


def unpicklable():
    instance = Assignment([[1, 2], [2, 1]])
    instance.lock = threading.Lock()
    return instance
