// mcp.solvers.gecode._native: the solver interface over a Gecode space.
#include <nanobind/stl/string.h>

#include <climits>
#include <memory>
#include <utility>
#include <vector>

#include "subtree.hpp"

using namespace Gecode;

namespace {

int add_variable(State& state, nb::handle lo, nb::handle hi, nb::handle kind) {
  if (kind.ptr() == (PyObject*)&PyFloat_Type)
    throw Refusal("the gecode solver takes no float or real variable: use solver=\"highs\"");
  return state.add(to_int(lo), to_int(hi), kind.ptr() == (PyObject*)&PyBool_Type);
}

void post_flat(State& state, nb::tuple flat) {
  if (flat.size() != 2) throw nb::value_error("a constraint is (name, arguments)");
  state.post({std::move(flat)});
}

// It needs no poll: a million values take only milliseconds.
void fix(State& state, nb::handle indices, nb::handle values, nb::handle /*poll*/) {
  nb::tuple xs(indices), numbers(values);
  if (xs.size() != numbers.size()) throw nb::value_error("each variable needs a value, or None");
  auto pairs = std::make_shared<Fixing::Pairs>();
  for (size_t i = 0; i < xs.size(); i++) {
    PyObject* number = PyTuple_GET_ITEM(numbers.ptr(), i);
    if (number == Py_None) continue;
    if (!PyLong_Check(number)) throw nb::type_error("Gecode needs an integer here");
    int overflow;
    long long value = PyLong_AsLongLongAndOverflow(number, &overflow);
    // No domain holds a number that is too large to read, and none holds its stand-in.
    pairs->emplace_back(to_int(PyTuple_GET_ITEM(xs.ptr(), i)), overflow ? LLONG_MAX : value);
  }
  state.fix({std::move(pairs)});
}

bool commit(State& state, nb::tuple decision) {
  if (decision.size() != 3) throw nb::value_error("a decision is (variable, relation, value)");
  auto item = [&](int i) { return nb::handle(PyTuple_GET_ITEM(decision.ptr(), i)); };
  return state.commit({to_int(item(0)), to_relation(item(1)), to_int(item(2))});
}

nb::tuple bounds(State& state, int index) {
  auto [lo, hi] = state.bounds(index);
  return nb::make_tuple(lo, hi);
}

nb::tuple ranges(State& state, int index) {
  const ::Space& space = state.space();
  auto is_interval = [](auto x) { return x.size() == 1LL + x.max() - x.min(); };
  if (space.failed() || space.with(index, is_interval)) return nb::make_tuple(bounds(state, index));
  nb::list found;
  for (IntVarRanges range(space.unfixed_integer(index)); range(); ++range)
    found.append(nb::make_tuple(range.min(), range.max()));
  return nb::tuple(found);
}

nb::tuple values(const State& state, nb::handle indices) {
  nb::list found;
  for (nb::handle index : indices)
    found.append(state.space().with(to_int(index), [](auto x) { return x.min(); }));
  return nb::tuple(found);
}

// For tests, which can then make a small model recompute.
void set_budget(State& state, size_t most_bytes, size_t least_spaces) {
  state.budget().most_bytes = most_bytes;
  state.budget().least_spaces = std::max<size_t>(least_spaces, 1);
}

nb::object pick(Picker& picker, const State& state, size_t position) {
  const ::Space& space = state.space();
  if (space.failed()) throw nb::value_error("a failed state has nothing to pick");
  Decision first;
  if (!picker.select(space, position, first)) return nb::none();
  return nb::make_tuple(position, first.to_python(), first.opposite().to_python());
}

// Takes over the state, and leaves an empty one in its place.
Subtree* start_subtree(Picker& picker, State& state, size_t position, nb::handle indices,
                       nb::handle limits) {
  std::vector<int> reported;
  for (nb::handle index : indices) reported.push_back(state.space().checked(to_int(index)));
  if (!state.propagate()) throw nb::value_error("a failed state has no subtree");
  Limits given = limits.is_none() ? Limits() : Limits(nb::tuple(limits));
  State empty(state.space().poller);
  return new Subtree(picker, std::exchange(state, std::move(empty)), position, std::move(reported),
                     given);
}

// Each entry is (state, decision, position, depth, discrepancies).
nb::list give_up(Subtree& subtree) {
  nb::list entries;
  std::vector<Subtree::Open> nodes = subtree.give_up();
  for (Subtree::Open& node : nodes) {
    bool waits = &node != &nodes.back();
    nb::object decision = waits ? nb::object(node.decision.to_python()) : nb::none();
    entries.append(nb::make_tuple(std::move(node.state), decision, node.position, node.depth,
                                  node.discrepancies));
  }
  return entries;
}

int place_of(const std::string& name, const std::vector<std::string>& names) {
  auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? -1 : int(found - names.begin());
}

// `heuristic` is None, or a `Heuristic` of solvers/native.py.
nb::object picker(nb::handle indices, const std::string& var, const std::string& val,
                  nb::handle heuristic) {
  int v = place_of(var, {"input_order", "first_fail", "anti_first_fail", "smallest", "largest",
                         "dom_w_deg", "least"});
  int w = place_of(val, {"min", "max", "median", "split", "reverse_split"});
  if (v < 0 || w < 0) return nb::none();
  Picker made{Picker::Var(v), Picker::Val(w)};
  for (nb::handle index : indices) made.variables.push_back(to_int(index));
  if (!heuristic.is_none()) made.set_heuristic(nb::tuple(heuristic));
  if (made.var == Picker::LEAST && made.scores.size() != made.variables.size())
    throw nb::value_error("each variable needs a score");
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
      .def("give_up", give_up);
  nb::class_<Picker>(m, "Picker")
      .def("pick", pick)
      .def("subtree", start_subtree, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
           nb::keep_alive<0, 1>());
  nb::class_<State>(m, "GecodeState")
      .def("copy", &State::copy)
      .def("add_variable", add_variable)
      .def("post", post_flat)
      .def("_fix", fix, nb::arg(), nb::arg(), nb::arg().none())
      .def("propagate", &State::propagate)
      .def("commit", commit)
      .def("bounds", bounds)
      .def("ranges", ranges)
      .def("values", values)
      .def("size", [](State& s, int i) { return s.space().with(i, [](auto x) { return x.size(); }); })
      .def("weight", [](State& s, int i) { return s.space().failed() ? 1 : s.space().weight(i); })
      .def("_set_budget", set_budget)
      .def("_spaces_dropped", [](State& s) { return s.budget().spaces_dropped; });
  m.def("picker", picker, nb::arg(), nb::arg(), nb::arg(), nb::arg() = nb::none());
  m.def("root", [](nb::object poll) { return State(Poller(poll)); }, nb::arg("poll") = nb::none());
}
