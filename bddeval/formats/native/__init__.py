"""The kernel's readers. Each gives the circuit that the general reader would, or None to hand the file over."""
