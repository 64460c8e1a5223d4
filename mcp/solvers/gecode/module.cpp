// mcp.solvers.gecode._native: the solver interface over a Gecode space.
#include <nanobind/stl/string.h>

#include <chrono>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "space.hpp"

using namespace Gecode;

namespace {

enum Relation { EQUAL, DIFFERENT, AT_MOST, ABOVE };
PyObject* RELATIONS[4];  // their names, interned

Relation to_relation(nb::handle name) {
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

  bool commit(::Space& space) const {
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
int median(IntVar x) { return x.range() ? midpoint(x) : x.med(); }
template <class BooleanOrFixed>
int median(BooleanOrFixed x) {
  return x.min();
}

struct State {
  std::unique_ptr<::Space> space;

  explicit State(std::unique_ptr<::Space> owned) : space(std::move(owned)) {}
  explicit State(const Poller& poller) : space(std::make_unique<::Space>(poller)) {}

  State copy() const {
    if (space->propagate()) return State(space->cloned());
    State failed(space->poller);  // Gecode cannot clone a failed space
    for (int i = 0; i < space->size(); i++) failed.space->add(0, 0, space->is_boolean(i));
    failed.space->fail();
    return failed;
  }

  int add_variable(nb::handle lo, nb::handle hi, nb::handle kind) {
    if (kind.ptr() == (PyObject*)&PyFloat_Type)
      throw Refusal("the gecode solver takes no float or real variable: use solver=\"highs\"");
    return space->add(to_int(lo), to_int(hi), kind.ptr() == (PyObject*)&PyBool_Type);
  }

  bool commit(nb::tuple decision) {
    if (decision.size() != 3) throw nb::value_error("a decision is (variable, relation, value)");
    auto item = [&](int i) { return nb::handle(PyTuple_GET_ITEM(decision.ptr(), i)); };
    return Decision{to_int(item(0)), to_relation(item(1)), to_int(item(2))}.commit(*space);
  }

  nb::tuple bounds(int index) const {
    return space->with(index, [](auto x) { return nb::make_tuple(x.min(), std::max(x.min(), x.max())); });
  }

  nb::tuple ranges(int index) const {
    auto is_interval = [](auto x) { return x.size() == 1LL + x.max() - x.min(); };
    if (space->failed() || space->with(index, is_interval))
      return nb::make_tuple(bounds(index));
    nb::list found;
    for (IntVarRanges range(space->integer(index)); range(); ++range)
      found.append(nb::make_tuple(range.min(), range.max()));
    return nb::tuple(found);
  }

  nb::tuple values(nb::handle indices) const {
    nb::list found;
    for (nb::handle index : indices)
      found.append(space->with(to_int(index), [](auto x) { return x.min(); }));
    return nb::tuple(found);
  }
};

// One pair of selections of base_search, over one list of variables.
struct Picker {
  enum Var { INPUT_ORDER, FIRST_FAIL, ANTI_FIRST_FAIL, SMALLEST, LARGEST, DOM_W_DEG } var;
  enum Val { MIN, MAX, MEDIAN, SPLIT, REVERSE_SPLIT } val;
  std::vector<int> variables;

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

  // False if all are fixed. Moves `position` past the fixed ones.
  bool select(const ::Space& space, size_t& position, Decision& first) const {
    auto is_fixed = [&](int index) { return space.with(index, [](auto x) { return x.assigned(); }); };
    while (position < variables.size() && is_fixed(variables[position])) position++;
    if (position >= variables.size()) return false;
    int best = variables[position];
    if (var != INPUT_ORDER) {
      double least = merit(space, best), found;
      for (size_t i = position + 1; i < variables.size(); i++)
        if (!is_fixed(variables[i]) && (found = merit(space, variables[i])) < least)
          best = variables[i], least = found;
    }
    first = space.with(best, [&](auto x) -> Decision {
      if (val <= MEDIAN) return {best, EQUAL, val == MIN ? x.min() : val == MAX ? x.max() : median(x)};
      return {best, val == SPLIT ? AT_MOST : ABOVE, midpoint(x)};
    });
    return true;
  }

  nb::object pick(const State& state, size_t position) const {
    if (state.space->failed()) throw nb::value_error("a failed state has nothing to pick");
    Decision first;
    if (!select(*state.space, position, first)) return nb::none();
    return nb::make_tuple(position, first.to_python(), first.opposite().to_python());
  }
};

// Native subtree search, as `solvers/native.py` describes it.
class Subtree {
  struct Open {
    std::unique_ptr<::Space> space;
    Decision decision;  // still to commit, for one that waits
    size_t position;
    int depth, discrepancies;  // below the node where it began
  };
  Picker picker;
  std::vector<int> reported;
  Open at;
  std::vector<Open> waiting;
  std::vector<std::pair<Decision, int>> path;  // to `at`: each decision, and which child took it
  bool is_finished_with = false;               // `at` is a leaf

 public:
  // Takes the state's space, and leaves it an empty one.
  Subtree(const Picker& picker, State& state, size_t position, nb::handle indices) : picker(picker) {
    for (nb::handle index : indices) reported.push_back(state.space->checked(to_int(index)));
    if (!state.space->propagate()) throw nb::value_error("a failed state has no subtree");
    auto empty = std::make_unique<::Space>(state.space->poller);
    at = {std::exchange(state.space, std::move(empty)), {}, position, 0, 0};
  }
  Subtree(const Subtree&) = delete;

  // Runs to the next solution, or to the end, or for a moment: Python must see Ctrl-C.
  // It pauses at a leaf if one comes soon. Returns (values or None, is it at a leaf, how many wait
  // or -1 at the end, nodes, failures, deepest, closed).
  nb::tuple advance() {
    using Clock = std::chrono::steady_clock;
    if (!at.space) throw nb::value_error("this subtree search is over");
    constexpr auto MOMENT = std::chrono::milliseconds(5);
    auto began = Clock::now();
    Clock::duration spent{};
    long nodes = 0, failures = 0;
    int deepest = 0;
    double closed = 0;
    auto report = [&](nb::object values, long left) {
      return nb::make_tuple(values, is_finished_with, left, nodes, failures, deepest, closed);
    };
    do {
      int child = is_finished_with;
      if (is_finished_with) {
        closed += std::ldexp(1.0, -at.depth);
        if (waiting.empty()) return at.space.reset(), report(nb::none(), -1);
        at = std::move(waiting.back());
        waiting.pop_back();
        path.resize(at.depth - 1);
      } else if (picker.select(*at.space, at.position, at.decision)) {
        std::unique_ptr<::Space> first = at.space->cloned();
        waiting.push_back({std::exchange(at.space, std::move(first)), at.decision.opposite(),
                           at.position, ++at.depth, at.discrepancies + 1});
      } else {
        nb::list values;
        for (int x : reported) values.append(at.space->with(x, [](auto x) { return x.min(); }));
        is_finished_with = true;
        return report(nb::tuple(values), waiting.size());
      }
      path.emplace_back(at.decision, child);
      deepest = std::max(deepest, at.depth);
      failures += is_finished_with = !at.decision.commit(*at.space);
      if (++nodes % 8 == 0 || at.space->size() > 1000) spent = Clock::now() - began;
    } while (spent < (is_finished_with ? MOMENT : 4 * MOMENT));
    return report(nb::none(), waiting.size());
  }

  nb::list steps() const {
    nb::list found;
    for (auto& [decision, child] : path) found.append(nb::make_tuple(decision.to_python(), child));
    return found;
  }

  // The nodes that wait, oldest first, and then the leaf, each as
  // (state, decision, position, depth, discrepancies).
  nb::list give_up() {
    if (!at.space) throw nb::value_error("this subtree search is over");
    nb::list entries;
    auto add = [&](Open& open, nb::object decision) {
      entries.append(nb::make_tuple(State(std::move(open.space)), decision, open.position,
                                    open.depth, open.discrepancies));
    };
    for (Open& open : waiting) add(open, open.decision.to_python());
    add(at, nb::none());
    waiting.clear();
    return entries;
  }
};

int place_of(const std::string& name, const std::vector<std::string>& names) {
  auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? -1 : int(found - names.begin());
}

nb::object picker(nb::handle indices, const std::string& var, const std::string& val) {
  int v = place_of(var, {"input_order", "first_fail", "anti_first_fail", "smallest", "largest", "dom_w_deg"});
  int w = place_of(val, {"min", "max", "median", "split", "reverse_split"});
  if (v < 0 || w < 0) return nb::none();
  Picker made{Picker::Var(v), Picker::Val(w), {}};
  for (nb::handle index : indices) made.variables.push_back(to_int(index));
  return nb::cast(std::move(made));
}

void translate(const std::exception_ptr& thrown, void* unsupported) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Refusal& error) {
    PyErr_SetString((PyObject*)unsupported, error.what());
  } catch (const Int::OutOfLimits& error) {
    PyErr_Format((PyObject*)unsupported, "a constraint is beyond Gecode's range (%s): narrow the "
                 "domains, or use solver=\"fd\"", error.what());
  } catch (const MemoryExhausted&) {
    PyErr_NoMemory();
  } catch (const Exception& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
}

}  // namespace

NB_MODULE(_native, m) {
  nb::set_leak_warnings(false);  // a run that is still open at exit is no leak
  const char* names[] = {"==", "!=", "<=", ">"};
  for (int r = 0; r < 4; r++) RELATIONS[r] = PyUnicode_InternFromString(names[r]);
  nb::object unsupported = nb::module_::import_("mcp.errors").attr("Unsupported");
  nb::register_exception_translator(translate, unsupported.release().ptr());

  nb::class_<Subtree>(m, "Subtree")
      .def("advance", &Subtree::advance)
      .def("steps", &Subtree::steps)
      .def("give_up", &Subtree::give_up);
  nb::class_<Picker>(m, "Picker")
      .def("pick", &Picker::pick)
      .def("subtree", [](const Picker& picker, State& state, size_t position, nb::handle indices) {
        return new Subtree(picker, state, position, indices);
      });
  nb::class_<State>(m, "GecodeState")
      .def("copy", &State::copy)
      .def("add_variable", &State::add_variable)
      .def("post", [](State& s, nb::tuple flat) {
        if (flat.size() != 2) throw nb::value_error("a constraint is (name, arguments)");
        // Through handles: only those are converted, where an item would be taken on trust.
        nb::handle name = flat[0], arguments = flat[1];
        s.space->post(nb::str(name).c_str(), nb::tuple(arguments));
      })
      .def("propagate", [](State& s) { return s.space->propagate(); })
      .def("commit", &State::commit)
      .def("bounds", &State::bounds)
      .def("ranges", &State::ranges)
      .def("values", &State::values)
      .def("size", [](State& s, int i) { return s.space->with(i, [](auto x) { return x.size(); }); })
      .def("weight", [](State& s, int i) { return s.space->failed() ? 1 : s.space->weight(i); });
  m.def("picker", picker);
  m.def("root", [](nb::object poll) { return State(Poller(poll)); }, nb::arg("poll") = nb::none());
}
