// Constraints on which values a list of variables takes: how often, how many, and in what order.
#include "posting.hpp"

namespace {

using Int::IntView;
using Int::ViewRanges;

// The least and the greatest value of any of the variables.
std::pair<long long, long long> hull(const IntVarArgs& xs) {
  int lo = Int::Limits::max, hi = Int::Limits::min;
  for (const IntVar& x : xs) lo = std::min(lo, x.min()), hi = std::max(hi, x.max());
  return {lo, hi};
}

// x1 is `substitute` if x0 is one of the exceptions, and else x0. The domain of x2, which nothing
// ever narrows, holds the exceptions. Gecode has this for a single exception only.
class Substitution : public TernaryPropagator<IntView, Int::PC_INT_DOM> {
  int substitute;

 public:
  Substitution(Home home, IntView x, IntView result, IntView exceptions, int substitute)
      : TernaryPropagator(home, x, result, exceptions), substitute(substitute) {}
  Substitution(Gecode::Space& home, Substitution& other)
      : TernaryPropagator(home, other), substitute(other.substitute) {}

  Actor* copy(Gecode::Space& home) override { return new (home) Substitution(home, *this); }

  size_t dispose(Gecode::Space& home) override {
    TernaryPropagator::dispose(home);
    return sizeof(*this);
  }

  ExecStatus propagate(Gecode::Space& home, const ModEventDelta&) override {
    using namespace Iter::Ranges;
    using Values = ViewRanges<IntView>;
    Values results(x1), exceptions(x2);
    if (x1.in(substitute)) {
      Union<Values, Values> allowed(results, exceptions);
      GECODE_ME_CHECK(x0.inter_r(home, allowed, false));
    } else {
      GECODE_ME_CHECK(x0.inter_r(home, results, false));
    }
    Values values(x0), excepted(x2);
    if (disjoint(values, excepted)) GECODE_ME_CHECK(x1.nq(home, substitute));
    Values originals(x0);
    Singleton other(substitute, substitute);
    Union<Values, Singleton> allowed(originals, other);
    GECODE_ME_CHECK(x1.inter_r(home, allowed, false));
    return x1.assigned() ? settle(home) : ES_FIX;
  }

 private:
  ExecStatus settle(Gecode::Space& home) {
    ViewRanges<IntView> allowed(x1.val() == substitute ? x2 : x1);
    GECODE_ME_CHECK(x0.inter_r(home, allowed, false));
    return home.ES_SUBSUMED(*this);
  }
};

// Counts each variable that differs from all before it, which costs the same at any width.
void count_first_occurrences(::Space& home, const IntVarArgs& xs, IntVar total) {
  BoolVarArgs is_first(home, xs.size(), 0, 1);
  for (int i = 0; i < xs.size(); i++) {
    BoolVarArgs differs(home, i, 0, 1);
    for (int j = 0; j < i; j++) {
      home.poller.step();
      rel(home, xs[i], IRT_NQ, xs[j], eqv(differs[j]));
    }
    rel(home, BOT_AND, differs, is_first[i]);
  }
  linear(home, is_first, IRT_EQ, total);
}

}  // namespace

void post_regular(const Arguments& a) {
  IntVarArgs xs = a.apart(a.integers(0));
  IntArgs accepting = a.numbers(2), symbols;
  std::vector<DFA::Transition> transitions;
  long long states = 1;
  auto state = [&](int number) {
    if (number < 0) throw nb::value_error("the states of an automaton are counted from 0");
    states = std::max(states, number + 1LL);
    return number;
  };
  for (nb::handle item : a.at(1)) {
    a.home.poller.step();
    IntArgs step = Arguments::numbers_in(item);
    if (step.size() != 3) throw nb::value_error("a transition is (state, value, next state)");
    transitions.emplace_back(state(step[0]), step[1], state(step[2]));
    symbols << step[1];
  }
  for (int number : accepting) state(number);
  if (states * (xs.size() + 1) > 200'000'000)
    throw Refusal("the gecode solver takes at most 200,000,000 states times variables in regular");
  if (xs.size()) dom(a.home, xs, IntSet(symbols));
  if (a.home.failed()) return;
  transitions.emplace_back(-1, 0, 0);  // Gecode's lists end in -1
  accepting << -1;
  // Merging equivalent states can take a pass for each state, and cannot be interrupted.
  bool minimizes = states * transitions.size() < 10'000'000;
  extensional(a.home, xs, DFA(0, transitions.data(), &accepting[0], minimizes));
}

void post_global_cardinality(const Arguments& a) {
  a.require_equally_long({1, 2});
  IntArgs values = a.numbers(1);
  int n = a.numbers(0).size();
  IntVarArgs all = a.apart(a.integers(0) + a.integers(2));
  IntVarArgs xs = part(all, 0, n), counts = part(all, n, values.size());
  dom(a.home, counts, 0, n);
  if (a.home.failed()) return;
  // Gecode's propagator needs a count for every value, and arrays as long as the values are wide.
  auto [lo, hi] = hull(xs);
  for (int value : values) lo = std::min<long long>(lo, value), hi = std::max<long long>(hi, value);
  bool is_compact = hi - lo < 4LL * (n + values.size()) + 100 && (hi - lo) * n < 100'000'000;
  if (!n || !is_compact || std::max(-lo, hi) > Int::Limits::max / 4) {
    for (int i = 0; i < values.size(); i++) count(a.home, xs, values[i], IRT_EQ, counts[i]);
    return linear(a.home, counts, IRT_LQ, n);
  }
  std::set<int> counted(values.begin(), values.end());
  for (const IntVar& x : xs)
    for (IntVarValues value(x); value(); ++value)
      if (counted.insert(value.val()).second) {
        values << value.val();
        counts << IntVar(a.home, 0, n);
      }
  count(a.home, xs, counts, values, IPL_BND);
}

void post_n_values(const Arguments& a) {
  IntVarArgs xs = a.integers(0);
  IntVar total(a.home, 0, xs.size());  // a new one, since the result may be among the variables
  rel(a.home, total, IRT_EQ, a.integer(1));
  if (a.home.failed()) return;
  // At each node, Gecode's propagator makes a graph with an edge for each value of each variable.
  long long spare_values = 0;
  for (const IntVar& x : xs) spare_values += std::max(0LL, 1LL * x.size() - xs.size());
  bool is_wide = spare_values > 100'000 + 1LL * xs.size() * xs.size();
  if (is_wide || hull(xs).second == Int::Limits::max) count_first_occurrences(a.home, xs, total);
  else nvalues(a.home, xs, IRT_EQ, total);
}

// Each variable has a value of its own to stand for the exceptions. The results must all differ.
void post_all_different_except(const Arguments& a, IntPropLevel strength) {
  IntVarArgs xs = a.apart(a.integers(0)), results;
  IntSet excepted = a.set(1);
  if (a.home.failed()) return;
  auto [lo, hi] = hull(xs);
  if (excepted.ranges()) {
    lo = std::min<long long>(lo, excepted.min());
    hi = std::max<long long>(hi, excepted.max());
  }
  long long substitute = hi < -lo ? hi + 1 : lo - xs.size();
  for (const IntVar& x : xs) {
    IntVarRanges values(x);
    IntSetRanges exceptions(excepted);
    if (Iter::Ranges::disjoint(values, exceptions)) {
      results << x;
      continue;
    }
    Int::Limits::check(substitute, "a value to stand for the exceptions of all_different");
    int own = substitute++;
    IntVarRanges originals(x);
    IntSetRanges removed(excepted);
    Iter::Ranges::Diff kept(originals, removed);
    Iter::Ranges::Singleton added(own, own);
    Iter::Ranges::Union possible(kept, added);
    IntVar result{a.home, IntSet(possible)};
    new (a.home) Substitution(a.home, x, result, IntVar(a.home, excepted), own);
    results << result;
  }
  distinct(a.home, results, strength == IPL_DOM && is_value_graph_huge(xs) ? IPL_BND : strength);
}
