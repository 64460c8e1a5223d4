// What the files that post flat constraints have in common.
#pragma once

#include <gecode/int/rel.hh>
#include <set>
#include <utility>
#include <vector>

#include "space.hpp"

using namespace Gecode;

// A new variable for `x + offset`.
inline IntVar shifted(::Space& home, IntVar x, int offset) {
  Int::Limits::check(1LL * x.min() + offset, "a variable plus a constant");
  Int::Limits::check(1LL * x.max() + offset, "a variable plus a constant");
  IntVar sum(home, x.min() + offset, x.max() + offset);
  using Equal = Int::Rel::EqDom<Int::IntView, Int::OffsetView>;
  if (Equal::post(home, sum, Int::OffsetView(x, offset)) == ES_FAILED) home.fail();
  return sum;
}

// Gecode's equality of three or more variables overflows, and never ends, if all of them can take
// the greatest value in its range. Both `unshare` and `count` use that equality.
inline bool reaches_limit(const IntVar& x) { return x.max() == Int::Limits::max && !x.assigned(); }

// The arguments of one constraint. Each is checked as it is read.
struct Arguments {
  ::Space& home;
  nb::tuple given;

  nb::handle at(size_t i) const {
    if (i >= given.size()) throw nb::type_error("the constraint lacks an argument");
    return PyTuple_GET_ITEM(given.ptr(), i);
  }

  static IntArgs numbers_in(nb::handle sequence) {
    if (PyTuple_CheckExact(sequence.ptr())) {  // which needs no iterator
      IntArgs found(PyTuple_GET_SIZE(sequence.ptr()));
      for (int i = 0; i < found.size(); i++) found[i] = to_int(PyTuple_GET_ITEM(sequence.ptr(), i));
      return found;
    }
    IntArgs found;
    for (nb::handle item : sequence) found << to_int(item);
    return found;
  }

  int number(size_t i) const { return to_int(at(i)); }
  IntArgs numbers(size_t i) const { return numbers_in(at(i)); }
  IntVar integer(size_t i) const { return home.integer(number(i)); }
  BoolVar boolean(size_t i) const { return home.boolean(number(i)); }

  IntVarArgs integers(size_t i) const {
    IntVarArgs found;
    for (int index : numbers(i)) found << home.integer(index);
    return found;
  }

  BoolVarArgs booleans(size_t i) const {
    BoolVarArgs found;
    for (int index : numbers(i)) found << home.boolean(index);
    return found;
  }

  IntSet set(size_t i) const {
    std::vector<std::pair<int, int>> ranges;
    for (nb::handle range : at(i)) {
      IntArgs ends = numbers_in(range);
      if (ends.size() != 2 || ends[0] > ends[1]) throw nb::value_error("a range is (lo, hi)");
      ranges.emplace_back(ends[0], ends[1]);
    }
    return ranges.empty() ? IntSet::empty : IntSet(std::as_const(ranges));
  }

  // Checks that these arguments are lists of one length.
  void require_equally_long(std::initializer_list<size_t> places) const {
    for (size_t i : places)
      if (nb::len(at(i)) != nb::len(at(*places.begin())))
        throw nb::value_error("the constraint needs lists of one length");
  }

  // Global constraints refuse, or mishandle, a variable that occurs twice.
  IntVarArgs apart(IntVarArgs xs) const {
    std::set<const void*> seen;
    for (IntVar& x : xs)
      if (reaches_limit(x) && !seen.insert(x.varimp()).second) x = shifted(home, x, 0);
    if (!home.failed()) unshare(home, xs, IPL_DOM);
    return xs;
  }
};

inline IntVarArgs part(IntVarArgs xs, int start, int size) {
  return size ? xs.slice(start, 1, size) : IntVarArgs();
}

// To prune domains, Gecode makes a graph with an edge for each value of each variable.
inline bool is_value_graph_huge(const IntVarArgs& xs) {
  long long spare_values = 0;
  for (const IntVar& x : xs) spare_values += std::max(0LL, 1LL * x.size() - xs.size());
  return xs.size() > 3 && spare_values > 1'000'000;
}

// The weighted sum of the variables is `total`, at any magnitude. Variables are given by index.
void post_sum(::Space& home, const IntArgs& coefficients, const IntArgs& variables, int total);

// In packing.cpp
void post_disjunctive(const Arguments&);
void post_optional_disjunctive(const Arguments&);
void post_cumulative(const Arguments&);
void post_optional_cumulative(const Arguments&);
void post_no_overlap_2d(const Arguments&);
void post_bin_packing(const Arguments&);

// In values.cpp
void post_regular(const Arguments&);
void post_global_cardinality(const Arguments&);
void post_n_values(const Arguments&);
void post_all_different_except(const Arguments&, IntPropLevel strength);

// In subcircuit.cpp
void post_subcircuit(const Arguments&);

// In flatzinc.cpp. Null if it does not know the name.
using Poster = void (*)(const Arguments&);
Poster flatzinc_poster(const std::string& name);
