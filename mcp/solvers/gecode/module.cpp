// mcp.solvers.gecode._native: the solver interface over a Gecode space.
#include <nanobind/stl/string.h>

#include <memory>
#include <utility>
#include <vector>

#include "subtree.hpp"

using namespace Gecode;

namespace {

struct State {
  SpaceHandle space;

  explicit State(SpaceHandle owned) : space(std::move(owned)) {}
  explicit State(const Poller& poller) : space(std::make_unique<::Space>(poller)) {}

  State copy() const { return State(space->copied()); }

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

nb::object pick(Picker& picker, const State& state, size_t position) {
  if (state.space->failed()) throw nb::value_error("a failed state has nothing to pick");
  Decision first;
  if (!picker.select(*state.space, position, first)) return nb::none();
  return nb::make_tuple(position, first.to_python(), first.opposite().to_python());
}

// Takes the state's space, and leaves it an empty one.
Subtree* start_subtree(Picker& picker, State& state, size_t position, nb::handle indices,
                       nb::handle limits) {
  std::vector<int> reported;
  for (nb::handle index : indices) reported.push_back(state.space->checked(to_int(index)));
  if (!state.space->propagate()) throw nb::value_error("a failed state has no subtree");
  Limits given = limits.is_none() ? Limits() : Limits(nb::tuple(limits));
  auto empty = std::make_unique<::Space>(state.space->poller);
  return new Subtree(picker, std::exchange(state.space.owned(), std::move(empty)), position,
                     std::move(reported), given);
}

// Each entry is (state, decision, position, depth, discrepancies).
nb::list give_up(Subtree& subtree) {
  nb::list entries;
  subtree.give_up([&](SpaceHandle space, const Subtree::Open& node, bool waits) {
    nb::object decision = waits ? nb::object(node.decision.to_python()) : nb::none();
    entries.append(nb::make_tuple(State(std::move(space)), decision, node.position, node.depth,
                                  node.discrepancies));
  });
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
  m.def("picker", picker, nb::arg(), nb::arg(), nb::arg(), nb::arg() = nb::none());
  m.def("root", [](nb::object poll) { return State(Poller(poll)); }, nb::arg("poll") = nb::none());
}
