"""Finds a blocking assignment that another clocked block reads. A simulator may run the two in either order."""

from bddeval.circuit.registers.cutting import Cut, Store


def race_warnings(cut: Cut) -> list[str]:
    """For a circuit with state, whose result can depend on that order."""
    blocking = {node: store for node, store in cut.stores.items() if store.is_blocking}
    if not blocking:
        return []
    stores = list(blocking.values())
    marks = {node: 1 << index for index, node in enumerate(blocking)}
    operands = cut.logic.operands
    reads = [marks.get(node, 0) for node in range(cut.logic.first_gate)]
    for node in range(cut.logic.first_gate, len(operands) // 2):
        reads.append(reads[operands[2 * node] >> 1] | reads[operands[2 * node + 1] >> 1])
    for reader in cut.stores.values():
        read = reads[reader.data >> 1]
        for writer in (store for index, store in enumerate(stores) if read >> index & 1) if read else ():
            if reader.clock == writer.clock and not _share_a_block(reader, writer):
                return [
                    f"{writer.label.name} is assigned with = at {writer.label.place}, and read on the same edge at"
                    f" {reader.label.place}, which is a race. It is read as synthesis reads it. Assign it with <="
                ]
    return []


def _share_a_block(one: Store, other: Store) -> bool:
    """Two instances of a module have their blocks at one place. A named block adds to its variables' paths."""
    paths = sorted(store.label.name.split(".")[:-1] for store in (one, other))
    return one.label.place == other.label.place and paths[1][: len(paths[0])] == paths[0]
