// Flat constraints, as Gecode's own.
#include <gecode/int/rel.hh>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "linear.hpp"
#include "space.hpp"

using namespace Gecode;

namespace {

// A new variable for `x + offset`.
IntVar shifted(::Space& home, IntVar x, int offset) {
  Int::Limits::check(1LL * x.min() + offset, "a variable plus a constant");
  Int::Limits::check(1LL * x.max() + offset, "a variable plus a constant");
  IntVar sum(home, x.min() + offset, x.max() + offset);
  using Equal = Int::Rel::EqDom<Int::IntView, Int::OffsetView>;
  if (Equal::post(home, sum, Int::OffsetView(x, offset)) == ES_FAILED) home.fail();
  return sum;
}

// Gecode's equality of three or more variables overflows, and never ends, if all of them can take
// the greatest value in its range. Both `unshare` and `count` use that equality.
bool reaches_limit(const IntVar& x) { return x.max() == Int::Limits::max && !x.assigned(); }

// The arguments of one constraint. Each is checked as it is read.
struct Arguments {
  ::Space& home;
  nb::tuple given;

  nb::handle at(size_t i) const {
    if (i >= given.size()) throw nb::type_error("the constraint lacks an argument");
    return PyTuple_GET_ITEM(given.ptr(), i);
  }

  static IntArgs numbers_in(nb::handle sequence) {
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

  // Global constraints refuse, or mishandle, a variable that occurs twice.
  IntVarArgs apart(IntVarArgs xs) const {
    std::set<const void*> seen;
    for (IntVar& x : xs)
      if (reaches_limit(x) && !seen.insert(x.varimp()).second) x = shifted(home, x, 0);
    if (!home.failed()) unshare(home, xs, IPL_DOM);
    return xs;
  }
};

IntVarArgs part(IntVarArgs xs, int start, int size) {
  return size ? xs.slice(start, 1, size) : IntVarArgs();
}

template <IntRelType relation, bool is_reified>
void post_linear(const Arguments& a) {
  IntArgs coefficients = a.numbers(0), variables = a.numbers(1);
  if (coefficients.size() != variables.size())
    throw nb::value_error("a sum needs a coefficient for each of its variables");
  LinearConstraint constraint{a.home, {}, relation, a.number(2), {}};
  if (is_reified) constraint.truth = a.number(3);
  constraint.terms.reserve(variables.size());
  for (int i = 0; i < variables.size(); i++)
    constraint.terms.push_back({coefficients[i], variables[i]});
  constraint.post();
}

// Gecode subtracts one variable's offset from the values of the others, in `int`.
bool are_offsets_safe(const IntVarArgs& xs, const IntArgs& offsets) {
  long long value = 0, offset = 0;
  for (int i = 0; i < xs.size(); i++) {
    value = std::max({value, -1LL * xs[i].min() - offsets[i], 1LL * xs[i].max() + offsets[i]});
    offset = std::max<long long>(offset, std::abs(offsets[i]));
  }
  return value + offset < Int::Limits::max;
}

// To prune domains, Gecode makes a graph with an edge for each value of each variable.
bool is_value_graph_huge(const IntVarArgs& xs) {
  long long spare_values = 0;
  for (const IntVar& x : xs) spare_values += std::max(0LL, 1LL * x.size() - xs.size());
  return xs.size() > 3 && spare_values > 1'000'000;
}

template <IntPropLevel wanted>
void post_all_different(const Arguments& a) {
  IntArgs offsets = a.numbers(1);
  IntVarArgs xs = a.apart(a.integers(0));
  if (offsets.size() != xs.size()) throw nb::value_error("each variable needs an offset");
  IntPropLevel strength = wanted == IPL_DOM && is_value_graph_huge(xs) ? IPL_BND : wanted;
  bool is_plain = std::all_of(offsets.begin(), offsets.end(), [](int c) { return c == 0; });
  if (!is_plain && are_offsets_safe(xs, offsets)) return distinct(a.home, offsets, xs, strength);
  for (int i = 0; i < xs.size(); i++)
    if (offsets[i]) xs[i] = shifted(a.home, xs[i], offsets[i]);
  distinct(a.home, xs, strength);
}

void post_count(const Arguments& a) {
  IntVarArgs all = a.apart(IntVarArgs{a.integer(1), a.integer(2)} + a.integers(0));
  IntVarArgs xs = part(all, 2, all.size() - 2);
  IntVar wanted = all[0], total = all[1];
  if (!reaches_limit(wanted) || std::none_of(xs.begin(), xs.end(), reaches_limit))
    return count(a.home, xs, wanted, IRT_EQ, total);
  BoolVarArgs matches(a.home, xs.size(), 0, 1);
  for (int i = 0; i < xs.size(); i++) rel(a.home, xs[i], IRT_EQ, wanted, eqv(matches[i]));
  rel(a.home, total, IRT_GQ, 0);
  rel(a.home, total, IRT_LQ, xs.size());
  linear(a.home, matches, IRT_EQ, total);
}

void post_table(const Arguments& a) {
  IntVarArgs xs = a.apart(a.integers(0));
  std::vector<IntArgs> checked;
  for (nb::handle row : a.at(1)) {
    a.home.poller.step();
    checked.push_back(Arguments::numbers_in(row));
    if (!xs.size() || checked.back().size() != xs.size())
      throw nb::value_error("each row of a table needs a value for each of its variables");
  }
  if (checked.empty()) return a.home.fail();
  TupleSet rows(xs.size());
  for (const IntArgs& row : checked) rows.add(row);
  rows.finalize();
  extensional(a.home, xs, rows);
}

// Gecode adds the durations of many tasks to a start in `int`, without a check.
void require_small_schedule(const IntVarArgs& starts, const IntArgs& durations) {
  long long reach = 0;
  for (const IntVar& start : starts)
    reach = std::max({reach, -1LL * start.min(), 1LL * start.max()});
  for (int duration : durations) reach += std::abs(duration);
  if (reach > Int::Limits::max)
    throw Refusal("a start plus all the durations is beyond Gecode's range: narrow the horizon");
}

const std::map<std::string, void (*)(const Arguments&)> POSTERS = {
    {"int_lin_le", post_linear<IRT_LQ, false>},
    {"int_lin_eq", post_linear<IRT_EQ, false>},
    {"int_lin_ne", post_linear<IRT_NQ, false>},
    {"int_lin_le_reif", post_linear<IRT_LQ, true>},
    {"int_lin_eq_reif", post_linear<IRT_EQ, true>},
    {"int_lin_ne_reif", post_linear<IRT_NQ, true>},
    {"bool_clause", [](auto& a) { clause(a.home, BOT_OR, a.booleans(0), a.booleans(1), 1); }},
    {"set_in", [](auto& a) { dom(a.home, a.integer(0), a.set(1)); }},
    {"set_in_reif", [](auto& a) { dom(a.home, a.integer(0), a.set(1), eqv(a.boolean(2))); }},
    {"int_times", [](auto& a) { mult(a.home, a.integer(0), a.integer(1), a.integer(2)); }},
    {"int_abs", [](auto& a) { abs(a.home, a.integer(0), a.integer(1)); }},
    {"array_int_minimum", [](auto& a) { min(a.home, a.integers(1), a.integer(0)); }},
    {"array_int_maximum", [](auto& a) { max(a.home, a.integers(1), a.integer(0)); }},
    {"array_int_element",
     [](auto& a) {
       IntVarArgs xs = a.apart({a.integer(0), a.integer(2)});
       element(a.home, IntSharedArray(a.numbers(1)), xs[0], xs[1]);
     }},
    {"array_var_int_element",
     [](auto& a) {
       IntVarArgs xs = a.apart(IntVarArgs{a.integer(0), a.integer(2)} + a.integers(1));
       element(a.home, part(xs, 2, xs.size() - 2), xs[0], xs[1], IPL_DOM);
     }},
    {"table_int", post_table},
    {"all_different_int", post_all_different<IPL_VAL>},
    {"all_different_bounds", post_all_different<IPL_BND>},
    {"all_different_domain", post_all_different<IPL_DOM>},
    {"count_eq", post_count},
    {"circuit", [](auto& a) { circuit(a.home, a.apart(a.integers(0))); }},
    {"inverse",
     [](auto& a) {
       int n = a.numbers(0).size();
       IntVarArgs xs = a.apart(a.integers(0) + a.integers(1));
       channel(a.home, part(xs, 0, n), part(xs, n, xs.size() - n), IPL_DOM);
     }},
    {"lex_less_int",
     [](auto& a) {
       int n = a.numbers(0).size();
       IntVarArgs xs = a.apart(a.integers(0) + a.integers(1));
       rel(a.home, part(xs, 0, n), IRT_LE, part(xs, n, xs.size() - n));
     }},
    {"disjunctive",
     [](auto& a) {
       require_small_schedule(a.integers(0), a.numbers(1));
       unary(a.home, a.apart(a.integers(0)), a.numbers(1));
     }},
    {"cumulative",
     [](auto& a) {
       require_small_schedule(a.integers(0), a.numbers(1));
       IntVarArgs xs = a.apart(IntVarArgs{a.integer(3)} + a.integers(0));
       rel(a.home, xs[0], IRT_GQ, 0);  // Gecode would call a negative capacity out of range
       if (a.home.failed()) return;
       cumulative(a.home, xs[0], part(xs, 1, xs.size() - 1), a.numbers(1), a.numbers(2));
     }},
};

}  // namespace

void ::Space::post(const std::string& name, nb::tuple arguments) {
  auto poster = POSTERS.find(name);
  if (poster == POSTERS.end()) {
    bool has_float = name.rfind("float_", 0) == 0;
    throw Refusal("the gecode solver cannot take " + name +
                  (has_float ? ": it holds a float, so round it or scale the constraint" : ""));
  }
  poller.step();
  if (!failed()) poster->second(Arguments{*this, arguments});
  poller.raise_if_stopped();
}
