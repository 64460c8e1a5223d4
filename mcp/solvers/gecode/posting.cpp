// Flat constraints, as Gecode's own.
#include <unordered_map>
#include <vector>

#include "linear.hpp"
#include "posting.hpp"

using namespace Gecode;

namespace {

LinearConstraint linear_in(const Arguments& a, IntRelType relation) {
  IntArgs coefficients = a.numbers(0), variables = a.numbers(1);
  if (coefficients.size() != variables.size())
    throw nb::value_error("a sum needs a coefficient for each of its variables");
  LinearConstraint constraint{a.home, {}, relation, a.number(2), {}};
  constraint.terms.reserve(variables.size());
  for (int i = 0; i < variables.size(); i++)
    constraint.terms.push_back({coefficients[i], variables[i]});
  return constraint;
}

template <IntRelType relation, bool is_reified>
void post_linear(const Arguments& a) {
  LinearConstraint constraint = linear_in(a, relation);
  if (is_reified) constraint.truth = a.number(3);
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

const std::unordered_map<std::string, void (*)(const Arguments&)> POSTERS = {
    {"int_lin_le", post_linear<IRT_LQ, false>},
    {"int_lin_eq", post_linear<IRT_EQ, false>},
    {"int_lin_ne", post_linear<IRT_NQ, false>},
    {"int_lin_le_reif", post_linear<IRT_LQ, true>},
    {"int_lin_eq_reif", post_linear<IRT_EQ, true>},
    {"int_lin_ne_reif", post_linear<IRT_NQ, true>},
    {"int_lin_le_if", [](auto& a) { linear_in(a, IRT_LQ).post_if(a.boolean(3), a.number(4)); }},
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
    {"subcircuit", post_subcircuit},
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
    {"disjunctive", post_disjunctive},
    {"disjunctive_optional", post_optional_disjunctive},
    {"cumulative", post_cumulative},
    {"cumulative_optional", post_optional_cumulative},
    {"no_overlap_2d", post_no_overlap_2d},
    {"bin_packing", post_bin_packing},
    {"regular", post_regular},
    {"global_cardinality", post_global_cardinality},
    {"n_values", post_n_values},
    {"all_different_except", [](auto& a) { post_all_different_except(a, IPL_VAL); }},
    {"all_different_except_domain", [](auto& a) { post_all_different_except(a, IPL_DOM); }},
};

}  // namespace

void post_sum(::Space& home, const IntArgs& coefficients, const IntArgs& variables, int total) {
  LinearConstraint constraint{home, {{-1, total}}, IRT_EQ, 0, {}};
  for (int i = 0; i < variables.size(); i++)
    constraint.terms.push_back({coefficients[i], variables[i]});
  if (!home.failed()) constraint.post();
}

void ::Space::post(const std::string& name, nb::tuple arguments) {
  auto found = POSTERS.find(name);
  Poster poster = found == POSTERS.end() ? flatzinc_poster(name) : found->second;
  if (!poster) {
    bool has_float = name.rfind("float_", 0) == 0;
    throw Refusal("the gecode solver cannot take " + name +
                  (has_float ? ": it holds a float, so round it or scale the constraint" : ""));
  }
  poller.step();
  if (!failed()) poster(Arguments{*this, arguments});
  poller.raise_if_stopped();
}
