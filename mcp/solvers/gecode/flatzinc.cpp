// The constraints that only FlatZinc models need, with FlatZinc's arguments and meanings.
// Their caller keeps large numbers away from those that do arithmetic.
#include <algorithm>
#include <map>

#include "linear.hpp"
#include "posting.hpp"

namespace {

bool are_booleans(const ::Space& home, const IntArgs& indices) {
  return std::all_of(indices.begin(), indices.end(), [&](int x) { return home.is_boolean(x); });
}

// Calls `post` with the variables, all different: as Booleans if they are, which is cheaper.
template <class Post>
void with_own_type(const Arguments& a, const IntArgs& indices, Post post) {
  if (are_booleans(a.home, indices)) {
    BoolVarArgs xs;
    for (int index : indices) xs << a.home.boolean(index);
    unshare(a.home, xs);
    if (!a.home.failed()) post(xs);
  } else {
    IntVarArgs xs;
    for (int index : indices) xs << a.home.integer(index);
    xs = a.apart(xs);
    if (!a.home.failed()) post(xs);
  }
}

// Unlike a reified sum, this also notices a value that has gone from the middle of a domain.
template <IntRelType relation>
void post_reified_equality(const Arguments& a) {
  int x = a.number(0), y = a.number(1);
  auto is_fixed = [&](int index) { return a.home.with(index, [](auto v) { return v.assigned(); }); };
  if (is_fixed(x)) std::swap(x, y);
  Reify truth = eqv(a.boolean(2));
  if (is_fixed(y)) {
    int value = a.home.with(y, [](auto v) { return v.min(); });
    if (a.home.is_boolean(x) && (value == 0 || value == 1))
      rel(a.home, a.home.boolean(x), relation, value, truth);
    else
      rel(a.home, a.home.integer(x), relation, value, truth);
  } else if (are_booleans(a.home, {x, y})) {
    rel(a.home, a.home.boolean(x), relation, a.home.boolean(y), truth);
  } else {
    rel(a.home, a.home.integer(x), relation, a.home.integer(y), truth);
  }
}

template <BoolOpType connective>
void post_reified_connective(const Arguments& a) {
  BoolVarArgs positive = a.booleans(0), negative = a.booleans(1);
  if (negative.size()) clause(a.home, connective, positive, negative, a.boolean(2));
  else rel(a.home, connective, positive, a.boolean(2));
}

void post_parity(const Arguments& a) {
  BoolVarArgs xs = a.booleans(0);
  bool is_odd = a.number(1);
  if (xs.size() == 2) rel(a.home, xs[0], is_odd ? IRT_NQ : IRT_EQ, xs[1]);
  else if (xs.size() == 3) rel(a.home, xs[0], is_odd ? BOT_EQV : BOT_XOR, xs[1], xs[2]);
  else if (xs.size()) rel(a.home, BOT_XOR, xs, is_odd);
  else if (is_odd) a.home.fail();
}

// A sum of Booleans and one integer needs no integer twin for each Boolean.
template <IntRelType relation>
void post_long_sum(const Arguments& a) {
  a.require_equally_long({0, 1});
  IntArgs coefficients = a.numbers(0), variables = a.numbers(1);
  LinearConstraint general{a.home, {}, relation, a.number(2), {}};
  std::vector<LinearConstraint::Term> integers;
  for (int i = 0; i < variables.size(); i++) {
    general.terms.push_back({coefficients[i], variables[i]});
    if (!a.home.is_boolean(variables[i])) integers.push_back(general.terms.back());
  }
  if (integers.size() != 1 || std::abs(integers[0].coefficient) != 1 || !general.is_small())
    return general.post();
  int sign = -integers[0].coefficient;  // turns it into: the Booleans' sum against y + constant
  std::vector<Int::Linear::Term<Int::BoolView>> booleans;
  for (auto [coefficient, x] : general.terms)
    if (a.home.is_boolean(x)) booleans.push_back({int(sign * coefficient), a.home.boolean(x)});
  Int::Linear::post(a.home, booleans.data(), booleans.size(), sign > 0 ? relation : swap(relation),
                    a.home.integer(integers[0].variable), sign * a.number(2));
}

// One table for many pairs of an index, counted from 1, and a result.
void post_elements(const Arguments& a) {
  a.require_equally_long({1, 2});
  IntArgs items = a.numbers(0);
  if (!items.size()) return a.home.fail();
  IntSharedArray table(IntArgs{items[0]} + items);
  IntVarArgs indices = a.integers(1), results = a.integers(2);
  for (int i = 0; i < indices.size() && !a.home.failed(); i++) {
    a.home.poller.step();
    dom(a.home, indices[i], 1, items.size());
    IntVarArgs xs = a.apart({indices[i], results[i]});
    element(a.home, table, xs[0], xs[1]);
  }
}

void post_boolean_element(const Arguments& a) {
  BoolVarArgs items = a.booleans(1);
  if (!items.size()) return a.home.fail();
  dom(a.home, a.integer(0), 1, items.size());
  element(a.home, BoolVarArgs{items[0]} + items, a.integer(0), a.boolean(2));
}

TupleSet rows_of(const Arguments& a, const IntArgs& cells, int width) {
  if (!width || cells.size() % width) throw nb::value_error("a table's rows do not fit its variables");
  TupleSet rows(width);
  for (int start = 0; start < cells.size(); start += width) {
    a.home.poller.step();
    rows.add(IntArgs(cells.begin() + start, cells.begin() + start + width));
  }
  rows.finalize();
  return rows;
}

// One table, row after row, for many lists of variables.
void post_tables(const Arguments& a) {
  IntArgs cells = a.numbers(0);
  if (!cells.size()) return a.home.fail();
  TupleSet rows = rows_of(a, cells, a.number(1));
  bool has_only_bits = rows.min() >= 0 && rows.max() <= 1;
  for (nb::handle scope : a.at(2)) {
    a.home.poller.step();
    IntArgs indices = Arguments::numbers_in(scope);
    if (a.home.failed()) return;
    if (has_only_bits) {
      with_own_type(a, indices, [&](auto xs) { extensional(a.home, xs, rows); });
    } else {
      IntVarArgs xs;
      for (int index : indices) xs << a.home.integer(index);
      extensional(a.home, a.apart(xs), rows);
    }
  }
}

void post_reified_table(const Arguments& a) {
  IntArgs cells = a.numbers(1);
  if (!cells.size()) return rel(a.home, a.boolean(2), IRT_EQ, 0);
  IntVarArgs xs = a.apart(a.integers(0));
  extensional(a.home, xs, rows_of(a, cells, xs.size()), true, eqv(a.boolean(2)));
}

template <IntRelType relation>
void post_lexicographic(const Arguments& a) {
  int n = a.numbers(0).size(), m = a.numbers(1).size();
  if (!n || !m) return n < m || (n == m && relation == IRT_LQ) ? void() : a.home.fail();
  with_own_type(a, a.numbers(0) + a.numbers(1), [&](auto xs) {
    rel(a.home, xs.slice(0, 1, n), relation, xs.slice(n, 1, m));
  });
}

void post_increasing(const Arguments& a) {
  with_own_type(a, a.numbers(0), [&](auto xs) { rel(a.home, xs, IRT_LQ); });
}

void post_member(const Arguments& a) {
  int n = a.numbers(0).size();
  if (!n) return a.home.fail();
  with_own_type(a, a.numbers(0) + IntArgs{a.number(1)},
                [&](auto xs) { member(a.home, xs.slice(0, 1, n), xs[n]); });
}

void post_reified_member(const Arguments& a) {
  int n = a.numbers(0).size();
  if (!n) return rel(a.home, a.boolean(2), IRT_EQ, 0);
  // A new Boolean, since the given one may be among the others.
  BoolVar truth(a.home, 0, 1);
  rel(a.home, truth, IRT_EQ, a.boolean(2));
  with_own_type(a, a.numbers(0) + IntArgs{a.number(1)},
                [&](auto xs) { member(a.home, xs.slice(0, 1, n), xs[n], eqv(truth)); });
}

// The first place, counted from a given number, of the greatest or the least value.
template <bool is_greatest>
void post_extreme_place(const Arguments& a) {
  IntVarArgs xs = a.apart(a.integers(0));
  if (!xs.size()) return a.home.fail();
  IntVar place = shifted(a.home, a.integer(2), -a.number(1));
  if (a.home.failed()) return;
  is_greatest ? argmax(a.home, xs, place) : argmin(a.home, xs, place);
}

// Gecode's `sorted` can loop for ever when a bound skips a hole in a domain (its issue 168). So it
// gets variables of its own, which follow only the bounds of the given ones.
void post_sort(const Arguments& a) {
  a.require_equally_long({0, 1});
  IntVarArgs all = a.integers(0) + a.integers(1);
  for (IntVar& x : all) {
    IntVar interval(a.home, x.min(), x.max());
    rel(a.home, interval, IRT_EQ, x, IPL_BND);
    x = interval;
  }
  if (int n = all.size() / 2) sorted(a.home, part(all, 0, n), part(all, n, n));
}

void post_count(const Arguments& a) {
  IntVarArgs xs = a.integers(0);
  IntVar wanted = a.integer(1), total = a.integer(2);
  if (!wanted.assigned()) {
    IntVarArgs all = a.apart(IntVarArgs{wanted, total} + xs);
    count(a.home, part(all, 2, xs.size()), all[0], IRT_EQ, all[1]);
  } else if (total.assigned()) {
    count(a.home, xs, wanted.val(), IRT_EQ, total.val());
  } else {
    count(a.home, xs, wanted.val(), IRT_EQ, total);
  }
}

void post_precedence(const Arguments& a) {
  IntVarArgs xs = a.apart(a.integers(2));
  if (a.number(0) == a.number(1)) rel(a.home, xs, IRT_NQ, a.number(1));
  else if (xs.size()) precede(a.home, xs, a.number(0), a.number(1));
}

// Gecode takes no negative offset, so then the variables are shifted.
IntVarArgs counted_from_zero_up(const Arguments& a, IntVarArgs xs, int& first) {
  if (first < 0)
    for (IntVar& x : xs) x = shifted(a.home, x, -first);
  first = std::max(first, 0);
  return xs;
}

void post_circuit(const Arguments& a) {
  int first = a.number(1);
  IntVarArgs xs = counted_from_zero_up(a, a.apart(a.integers(0)), first);
  if (xs.size() && !a.home.failed()) circuit(a.home, first, xs);
}

void post_inverse(const Arguments& a) {
  int n = a.numbers(0).size(), f_first = a.number(1), g_first = a.number(3);
  if (n != a.numbers(2).size()) return a.home.fail();
  IntVarArgs all = a.apart(a.integers(0) + a.integers(2));
  IntVarArgs f = counted_from_zero_up(a, part(all, 0, n), g_first);
  IntVarArgs g = counted_from_zero_up(a, part(all, n, n), f_first);
  if (n && !a.home.failed()) channel(a.home, f, g_first, g, f_first, IPL_DOM);
}

template <bool is_quotient>
void post_division(const Arguments& a) {
  IntVarArgs xs = a.apart({a.integer(0), a.integer(1), a.integer(2)});
  is_quotient ? div(a.home, xs[0], xs[1], xs[2]) : mod(a.home, xs[0], xs[1], xs[2]);
}

const std::map<std::string, Poster> POSTERS = {
    {"int_eq_reif", post_reified_equality<IRT_EQ>},
    {"int_ne_reif", post_reified_equality<IRT_NQ>},
    {"bool_any_reif", post_reified_connective<BOT_OR>},
    {"bool_all_reif", post_reified_connective<BOT_AND>},
    {"bool_parity", post_parity},
    {"long_sum_eq", post_long_sum<IRT_EQ>},
    {"long_sum_le", post_long_sum<IRT_LQ>},
    {"int_lin_eq_domain",
     [](auto& a) { linear(a.home, a.numbers(0), a.integers(1), IRT_EQ, a.number(2), IPL_DOM); }},
    {"int_div", post_division<true>},
    {"int_mod", post_division<false>},
    {"shared_element", post_elements},
    {"shared_table", post_tables},
    {"array_var_bool_element", post_boolean_element},
    {"fzn_among", [](auto& a) { count(a.home, a.integers(1), a.set(2), IRT_EQ, a.integer(0)); }},
    {"fzn_count_eq", post_count},
    {"fzn_increasing_bool", post_increasing},
    {"fzn_increasing_int", post_increasing},
    {"fzn_lex_less_bool", post_lexicographic<IRT_LE>},
    {"fzn_lex_less_int", post_lexicographic<IRT_LE>},
    {"fzn_lex_lesseq_bool", post_lexicographic<IRT_LQ>},
    {"fzn_lex_lesseq_int", post_lexicographic<IRT_LQ>},
    {"fzn_member_bool", post_member},
    {"fzn_member_bool_reif", post_reified_member},
    {"fzn_member_int", post_member},
    {"fzn_member_int_reif", post_reified_member},
    {"fzn_sort", post_sort},
    {"fzn_value_precede_int", post_precedence},
    {"mcp_arg_max", post_extreme_place<true>},
    {"mcp_arg_min", post_extreme_place<false>},
    {"mcp_circuit", post_circuit},
    {"mcp_inverse", post_inverse},
    {"mcp_table_reif", post_reified_table},
};

}  // namespace

Poster flatzinc_poster(const std::string& name) {
  auto found = POSTERS.find(name);
  return found == POSTERS.end() ? nullptr : found->second;
}
