// The Python face of the tally of floats.
#include <nanobind/ndarray.h>

#include "common/python.hpp"
#include "tally.hpp"

namespace bddeval {
namespace {

using Column = nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <typename Sums>
nb::list listed(const Sums &sums) {
    nb::list numbers;
    for (const floats::Sum sum : sums) {
        numbers.append(to_python(sum));
    }
    return numbers;
}

nb::tuple tally_floats(const Column &pairs, const Column &weights, uint32_t exponent_bits, uint32_t fraction_bits,
                       uint32_t largest_pattern) {
    const bool fits = exponent_bits <= floats::MOST_EXPONENT_BITS && fraction_bits <= floats::MOST_FRACTION_BITS;
    if (!fits || pairs.size() > floats::MOST_PAIRS || (weights.size() && weights.size() != pairs.size())) {
        throw std::invalid_argument("the format or the arrays do not fit");
    }
    floats::Tally tally(exponent_bits, fraction_bits, largest_pattern);
    {
        nb::gil_scoped_release unlocked;
        tally.add(pairs.data(), weights.size() ? weights.data() : nullptr, pairs.size());
    }
    nb::list buckets;
    for (const auto &[key, each] : tally.buckets) {
        const std::array sums{each.count,          each.goldens,           each.candidates,
                              each.golden_squares, each.candidate_squares, each.products};
        buckets.append(nb::make_tuple(each.golden, each.candidate, each.most_wrong_bits, listed(sums)));
    }
    return nb::make_tuple(buckets, listed(tally.counts), listed(tally.wrong_bits()), tally.places, tally.ratios);
}

}  // namespace

void bind_floats(nb::module_ &module) {
    module.attr("FLOAT_EXPONENT_BITS") = floats::MOST_EXPONENT_BITS;
    module.attr("FLOAT_FRACTION_BITS") = floats::MOST_FRACTION_BITS;
    module.def("tally_floats", &tally_floats);
}

}  // namespace bddeval
