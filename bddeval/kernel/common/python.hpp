// What the bindings of every folder share. _kernel.pyi describes the module that they make.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "clock.hpp"
#include "netlist.hpp"
#include "wide.hpp"

namespace bddeval {

namespace nb = nanobind;

void bind_annealer(nb::module_ &module);
void bind_bdd(nb::module_ &module);
void bind_cases(nb::module_ &module);
void bind_circuits(nb::module_ &module);
void bind_floats(nb::module_ &module);
void bind_loader(nb::module_ &module);
void bind_packages(nb::module_ &module);
void bind_readers(nb::module_ &module);
void bind_simulator(nb::module_ &module);
void bind_walker(nb::module_ &module);

// For a long call to poll. It may hold the GIL or not.
inline void check_time_and_signals(double deadline) {
    if (now() > deadline) {
        throw TimeLimit();
    }
    nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals()) {
        throw nb::python_error();
    }
    nb::gil_scoped_release let_others_run;
}

// The same, with a deadline so many seconds from now.
inline auto poll_for(double seconds) {
    return [deadline = now() + seconds] { check_time_and_signals(deadline); };
}

inline Netlist view(const nb::bytes &code) { return {static_cast<const uint32_t *>(code.data()), code.size() / 4}; }

inline std::string_view viewed(const nb::bytes &data) { return {data.c_str(), data.size()}; }

inline nb::bytes packed(const std::vector<uint32_t> &code) { return nb::bytes(code.data(), 4 * code.size()); }

inline nb::object from_digits(const uint64_t *digits, size_t count) {
    while (count > 1 && !digits[count - 1]) {
        count--;
    }
    if (count == 1) {
        return nb::int_(digits[0]);
    }
    std::string hex(16 * count, '0');
    for (size_t i = 0; i < hex.size(); i++) {
        hex[hex.size() - 1 - i] = "0123456789abcdef"[digits[i / 16] >> i % 16 * 4 & 15];
    }
    return nb::steal(PyLong_FromString(hex.c_str(), nullptr, 16));
}

template <size_t N>
nb::object to_python(const Wide<N> &value) {
    return value.negative() ? -to_python(-value) : from_digits(value.digit.data(), N);
}

inline nb::object to_python(__int128 value) {
    if (value == int64_t(value)) {
        return nb::int_(int64_t(value));
    }
    Wide<2> wide;
    wide.digit = {uint64_t(value), uint64_t(value >> 64)};
    return to_python(wide);
}

}  // namespace bddeval
