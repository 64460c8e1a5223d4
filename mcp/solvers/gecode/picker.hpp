// The selections of base_search: which variable to branch on, and how to split its domain.
#pragma once

#include <vector>

#include "formulas.hpp"

enum Relation { EQUAL, DIFFERENT, AT_MOST, ABOVE };
inline PyObject* RELATIONS[4];  // their names, interned

inline Relation to_relation(nb::handle name) {
  for (int r = 0; r < 4; r++)
    if (name.ptr() == RELATIONS[r]) return Relation(r);
  for (int r = 0; r < 4; r++)
    if (PyUnicode_Check(name.ptr()) && !PyUnicode_Compare(name.ptr(), RELATIONS[r]))
      return Relation(r);
  throw nb::value_error("a decision's relation is ==, !=, <= or >");
}

struct Decision {
  int variable;
  Relation relation;
  int value;

  Decision opposite() const { return {variable, Relation(relation ^ 1), value}; }
  nb::tuple to_python() const {
    return nb::make_tuple(variable, nb::handle(RELATIONS[relation]), value);
  }

  bool is_entailed(const ::Space& space) const {
    return space.with(variable, [&](auto x) {
      return relation == EQUAL     ? x.assigned() && x.min() == value
             : relation == AT_MOST ? x.max() <= value
                                   : relation == ABOVE && x.min() > value;
    });
  }

  bool commit(::Space& space) const {
    using namespace Gecode;
    static constexpr IntRelType TYPES[] = {IRT_EQ, IRT_NQ, IRT_LQ, IRT_GR};
    space.with(variable, [&](auto x) { rel(space, x, TYPES[relation], value); });
    return space.propagate();
  }
};

template <class Variable>
int midpoint(Variable x) {
  return int((1LL * x.min() + x.max()) >> 1);
}

// Where a domain has no holes, Gecode's `med` adds its bounds in an `int`.
inline int median(Gecode::IntVar x) { return x.range() ? midpoint(x) : x.med(); }
template <class BooleanOrFixed>
int median(BooleanOrFixed x) {
  return x.min();
}

inline bool contains(Gecode::IntVar x, int value) { return x.in(value); }
template <class BooleanOrFixed>
bool contains(BooleanOrFixed x, int value) {
  return x.min() <= value && value <= x.max();
}

struct Picker {
  enum Var { INPUT_ORDER, FIRST_FAIL, ANTI_FIRST_FAIL, SMALLEST, LARGEST, DOM_W_DEG, LEAST } var;
  enum Val { MIN, MAX, MEDIAN, SPLIT, REVERSE_SPLIT } val;
  std::vector<int> variables;

  // For `least` and `prefer`: none, or a list of formulas for each variable.
  Formulas formulas;
  std::vector<std::vector<Formulas::Formula>> scores, preferences;

  bool follows_conflicts = false;
  int latest_place = -1;  // in `variables`, of the latest decision if conflicts are followed
  Decision latest;

  void set_heuristic(nb::tuple heuristic) {
    if (heuristic.size() != 5) throw nb::value_error("a heuristic has five parts");
    formulas = Formulas(heuristic[0], heuristic[1]);
    for (auto [lists, given] : {std::pair{&scores, 2}, {&preferences, 3}}) {
      for (nb::handle list : nb::object(heuristic[given])) {
        lists->emplace_back();
        for (nb::handle ends : list) lists->back().push_back(formulas.formula(ends));
      }
      if (!lists->empty() && lists->size() != variables.size())
        throw nb::value_error("a heuristic has a list for each variable");
    }
    follows_conflicts = nb::cast<bool>(heuristic[4]);
  }

  // False if all are fixed. Moves `position` past the fixed ones.
  bool select(const ::Space& space, size_t& position, Decision& first) {
    while (position < variables.size() && is_fixed(space, position)) position++;
    if (position >= variables.size()) return latest_place = -1, false;
    formulas.read(space);
    // Had the latest decision succeeded, this node would be the one below it.
    bool is_conflict = latest_place >= 0 && !is_fixed(space, latest_place) && !latest.is_entailed(space);
    size_t place = is_conflict          ? latest_place
                   : var == INPUT_ORDER ? position
                   : var == LEAST       ? with_least_score(space, position)
                                        : with_least_merit(space, position);
    first = split(space, place);
    if (follows_conflicts) latest_place = place, latest = first;
    return true;
  }

 private:
  bool is_fixed(const ::Space& space, size_t place) const {
    return space.with(variables[place], [](auto x) { return x.assigned(); });
  }

  double merit(const ::Space& space, int index) const {
    return space.with(index, [&](auto x) -> double {
      switch (var) {
        case FIRST_FAIL: return x.size();
        case ANTI_FIRST_FAIL: return -double(x.size());
        case SMALLEST: return x.min();
        case LARGEST: return -double(x.max());
        default: return x.size() / std::max(space.weight(index), 1.0);
      }
    });
  }

  size_t with_least_merit(const ::Space& space, size_t best) const {
    double least = merit(space, variables[best]), found;
    double unbeatable = var == FIRST_FAIL ? 2 : -INFINITY;
    for (size_t i = best + 1; i < variables.size() && least > unbeatable; i++)
      if (!is_fixed(space, i) && (found = merit(space, variables[i])) < least) best = i, least = found;
    return best;
  }

  // Part `part` of a score. One that is undefined ranks last, and one that is missing first.
  double score(size_t place, size_t part) {
    if (part >= scores[place].size()) return -INFINITY;
    double found = formulas.value(scores[place][part]);
    return found == found ? found : INFINITY;
  }

  size_t with_least_score(const ::Space& space, size_t best) {
    double least = score(best, 0);
    for (size_t i = best + 1; i < variables.size(); i++) {
      if (is_fixed(space, i)) continue;
      double found = score(i, 0);
      if (found < least || (found == least && wins_tie(i, best))) best = i, least = found;
    }
    return best;
  }

  bool wins_tie(size_t a, size_t b) {
    for (size_t part = 1; part < std::max(scores[a].size(), scores[b].size()); part++)
      if (double own = score(a, part), other = score(b, part); own != other) return own < other;
    return false;
  }

  Decision split(const ::Space& space, size_t place) {
    int index = variables[place];
    return space.with(index, [&](auto x) -> Decision {
      if (!preferences.empty())
        for (Formulas::Formula formula : preferences[place]) {
          double wanted = formulas.value(formula);
          if (x.min() <= wanted && wanted <= x.max() && wanted == int(wanted) && contains(x, int(wanted)))
            return {index, EQUAL, int(wanted)};
        }
      if (val <= MEDIAN) return {index, EQUAL, val == MIN ? x.min() : val == MAX ? x.max() : median(x)};
      return {index, val == SPLIT ? AT_MOST : ABOVE, midpoint(x)};
    });
  }
};
