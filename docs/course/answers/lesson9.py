"""Model answers to lesson 9."""

from collections import deque

from mcp import *


class Diving(Queue):
    def __init__(self):
        self.waiting = deque()

    def push(self, nodes):
        self.waiting.appendleft(nodes[0])
        self.waiting.extend(nodes[1:])

    def pop(self):
        return self.waiting.popleft()

    def __len__(self):
        return len(self.waiting)


class Bounded(Queue):
    def __init__(self, most):
        self.most, self.nodes = most, deque()

    def push(self, nodes):
        self.nodes.extend(nodes)
        while len(self.nodes) > self.most:
            self.drop(self.nodes.pop())

    def pop(self):
        return self.nodes.popleft()

    def __len__(self):
        return len(self.nodes)
