// Linear constraints. Gecode's own `linear` is right only on small numbers: it computes in `int`
// whenever the whole sum fits one, even if a term or a partial sum does not.
#pragma once

#include <gecode/int/linear.hh>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "space.hpp"

// The sum of the terms, compared with a constant by ==, != or <=.
struct LinearConstraint {
  struct Term {
    long long coefficient;
    int variable;
  };
  using Wide = __int128;  // holds any sum of products of two `int`s

  Space& home;
  std::vector<Term> terms;
  Gecode::IntRelType relation;
  Wide constant;
  std::optional<int> truth;  // if it is reified: the Boolean that says whether it holds

  void post() {
    // Gecode 6.2 inverts its test for a common factor in a reified != over Booleans.
    bool must_simplify = truth && relation == Gecode::IRT_NQ && is_over_booleans();
    if (!must_simplify && is_small()) return post_by_gecode();
    simplify();
    if (terms.empty())
      return settle(relation == Gecode::IRT_LQ ? constant >= 0
                                               : (constant == 0) == (relation == Gecode::IRT_EQ));
    if (is_small() || is_shift()) return post_by_gecode();
    terms.size() == 1 ? post_on_one_variable() : post_in_64_bits();
  }

  // For <=, which need hold only if `condition` has that value.
  void post_if(Gecode::BoolVar condition, bool value) {
    using namespace Gecode;
    if (is_small() && !is_over_booleans()) {
      IntVarArgs xs(terms.size());
      for (int i = 0; i < xs.size(); i++) xs[i] = home.integer(terms[i].variable);
      Reify how = value ? imp(condition) : pmi(condition);
      return linear(home, coefficients(), xs, value ? IRT_LQ : IRT_GR, int(constant), how);
    }
    truth = home.add(0, 1, true);
    post();
    rel(home, condition, value ? BOT_IMP : BOT_OR, home.boolean(*truth), 1);
  }

  // Half the range, since Gecode also takes the difference of two such sums.
  bool is_small() const { return reach() <= Gecode::Int::Limits::max / 2; }

 private:
  static Wide magnitude(Wide number) { return number < 0 ? -number : number; }

  // No partial sum of the terms and the constant is further from zero than this.
  Wide reach() const {
    Wide total = magnitude(constant);
    for (auto [coefficient, variable] : terms)
      total += std::abs(coefficient) *
               Wide(home.with(variable, [](auto x) { return std::max(-x.min(), x.max()); }));
    return total;
  }

  // Is it x == y + c, or x == c - y? There Gecode's check is right, and it also carries holes over.
  bool is_shift() const {
    return !truth && relation == Gecode::IRT_EQ && terms.size() == 2 && !is_over_booleans() &&
           std::abs(terms[0].coefficient) == 1 && std::abs(terms[1].coefficient) == 1 &&
           magnitude(constant) <= Gecode::Int::Limits::max;
  }

  bool is_over_booleans() const {
    for (const Term& term : terms)
      if (!home.is_boolean(term.variable) || term.variable == truth) return false;
    return true;
  }

  // Leaves each unfixed variable once, and coefficients with no common factor.
  void simplify() {
    std::map<int, long long> merged;
    for (auto [coefficient, variable] : terms)
      if (home.with(variable, [](auto x) { return x.assigned(); }))
        constant -= Wide(coefficient) * home.with(variable, [](auto x) { return x.min(); });
      else
        merged[variable] += coefficient;
    long long factor = 0;
    for (auto [variable, coefficient] : merged) factor = std::gcd(factor, coefficient);
    terms.clear();
    // With a remainder the two sides are never equal, which `0` against `constant` also says.
    if (!factor || (relation != Gecode::IRT_LQ && constant % factor)) return;
    constant = constant / factor - (constant % factor < 0);
    for (auto [variable, coefficient] : merged) {
      Gecode::Int::Limits::check(coefficient / factor, "a coefficient");
      if (coefficient) terms.push_back({coefficient / factor, variable});
    }
  }

  void settle(bool holds) {
    if (truth) rel(home, home.boolean(*truth), Gecode::IRT_EQ, holds);
    else if (!holds) home.fail();
  }

  Gecode::IntArgs coefficients() const {
    Gecode::IntArgs found(terms.size());
    for (int i = 0; i < found.size(); i++) found[i] = terms[i].coefficient;
    return found;
  }

  void post_by_gecode() {
    int n = terms.size();
    Gecode::IntArgs coefficients = this->coefficients();
    auto post_on = [&](auto xs, auto variable_at) {
      for (int i = 0; i < n; i++) xs[i] = (home.*variable_at)(terms[i].variable);
      if (truth) linear(home, coefficients, xs, relation, int(constant), eqv(home.boolean(*truth)));
      else linear(home, coefficients, xs, relation, int(constant));
    };
    if (is_over_booleans()) post_on(Gecode::BoolVarArgs(n), &Space::boolean);
    else post_on(Gecode::IntVarArgs(n), &Space::integer);
  }

  // For a simplified constraint, whose coefficient is 1 or -1.
  void post_on_one_variable() {
    if (magnitude(constant) > Gecode::Int::Limits::max)
      return settle(relation == Gecode::IRT_LQ ? constant > 0 : relation == Gecode::IRT_NQ);
    auto [sign, variable] = terms[0];
    Gecode::IntRelType turned = sign < 0 ? Gecode::swap(relation) : relation;
    Gecode::IntVar x = home.integer(variable);
    if (truth) rel(home, x, turned, int(sign * constant), eqv(home.boolean(*truth)));
    else rel(home, x, turned, int(sign * constant));
  }

  // With the propagators that Gecode itself takes when it sees that an `int` will not do.
  void post_in_64_bits() {
    if (reach() >= Gecode::Int::Limits::llmax)
      throw Refusal("a sum is beyond Gecode's range of 64 bits: narrow the domains, or use "
                    "solver=\"fd\"");
    Gecode::ViewArray<View> added = side(1), subtracted = side(-1);
    if (post_propagator(added, subtracted, constant) == Gecode::ES_FAILED) home.fail();
  }

  using View = Gecode::Int::LLongScaleView;

  Gecode::ViewArray<View> side(int sign) {
    Gecode::ViewArray<View> views(home, terms.size());
    int count = 0;
    for (auto [coefficient, variable] : terms)
      if (sign * coefficient > 0) views[count++] = View(sign * coefficient, home.integer(variable));
    views.size(count);
    return views;
  }

  Gecode::ExecStatus post_propagator(Gecode::ViewArray<View>& x, Gecode::ViewArray<View>& y,
                                     long long c) {
    using namespace Gecode;
    using namespace Int;
    using namespace Linear;
    if (!truth)
      return relation == IRT_LQ   ? Lq<long long, View, View>::post(home, x, y, c)
             : relation == IRT_EQ ? Eq<long long, View, View>::post(home, x, y, c)
                                  : Nq<long long, View, View>::post(home, x, y, c);
    BoolView holds(home.boolean(*truth));
    if (relation == IRT_LQ) return ReLq<long long, View, View, RM_EQV>::post(home, x, y, c, holds);
    if (relation == IRT_EQ)
      return ReEq<long long, View, View, BoolView, RM_EQV>::post(home, x, y, c, holds);
    return ReEq<long long, View, View, NegBoolView, RM_EQV>::post(home, x, y, c, NegBoolView(holds));
  }
};
