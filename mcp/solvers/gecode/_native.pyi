from ..interface import State

GecodeState: type[State]

def root() -> State: ...
