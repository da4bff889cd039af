# Reads an ARM disassembly. Fails unless the simulator's interpreter, and its counting of ones, work on vectors.
/^[0-9a-f]+ </ {
    in_simulator = /portable::/
    in_interpreter = /portable::execute\(/
}
in_interpreter && /\t(and|bic|bif|bit|bsl|eor|orn|orr)\tv.*16b/ { on_vectors++ }
in_interpreter && /\t(and|bic|eon|eor|orn|orr)\tx/ { on_words++ }
in_simulator && /\tcnt\tv.*16b/ { counts++ }
END {
    printf "logic on vectors: %d, on words: %d; counts on vectors: %d\n", on_vectors, on_words, counts
    exit !(on_vectors >= 1000 && on_vectors > 10 * on_words && counts > 0)
}
