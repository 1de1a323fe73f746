"""Asks an exported policy through libcapstock:  decide_ctypes.py FILE SERVICEABLE RETURNED"""

import ctypes
import os
import sys

SERVICEABLE, RETURNED = 0, 1
MANUFACTURE, REMANUFACTURE = 0, 1


class Input(ctypes.Structure):
    _fields_ = [("input", ctypes.c_int32), ("value", ctypes.c_double)]


class Decision(ctypes.Structure):
    _fields_ = [("outputs", ctypes.c_double * 32), ("clamped", ctypes.c_uint32),
                ("adjusted", ctypes.c_uint32)]


def main(path: str, serviceable: str, returned: str) -> None:
    library = ctypes.CDLL("libcapstock.so.0")
    policy, decision, error = ctypes.c_void_p(), Decision(), ctypes.create_string_buffer(512)
    state = (Input * 2)(Input(SERVICEABLE, float(serviceable)), Input(RETURNED, float(returned)))
    failed = (library.capstock_open_file(os.fsencode(path), ctypes.byref(policy), error)
              or library.capstock_decide(policy, state, ctypes.c_size_t(len(state)), 0,
                                         ctypes.byref(decision), error))
    library.capstock_close(policy)
    if failed:
        sys.exit(error.value.decode(errors="replace"))
    print(f"manufacture {decision.outputs[MANUFACTURE]:g}, "
          f"remanufacture {decision.outputs[REMANUFACTURE]:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
