// A Gecode space whose variables are known by their indices.
#pragma once

#include <nanobind/nanobind.h>

#include <gecode/int.hh>
#include <stdexcept>
#include <string>

namespace nb = nanobind;

// Becomes mcp.Unsupported.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Every integer from Python comes through here, so none can wrap around.
inline int to_int(nb::handle number) {
  if (!PyLong_Check(number.ptr())) throw nb::type_error("Gecode needs an integer here");
  int overflow;
  long long value = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
  if (overflow || value < Gecode::Int::Limits::min || value > Gecode::Int::Limits::max) {
    std::string shown = overflow ? "a number of 19 or more digits" : std::to_string(value);
    throw Refusal(shown + " is beyond Gecode's range of +-2147483646. It may be the bound of a " +
                  "sum or a product: narrow the domains, or use solver=\"fd\"");
  }
  return static_cast<int>(value);
}

class Space : public Gecode::Space {
  // A variable is made as one of the two, and gets the other when a constraint needs it.
  struct Variable {
    Gecode::IntVar integer;
    Gecode::BoolVar boolean;
  };
  Variable* variables = nullptr;  // in the space's own memory
  int count = 0, capacity = 0;

 public:
  Space() = default;

  Space(Space& other) : Gecode::Space(other), count(other.count), capacity(other.count) {
    if (count) variables = alloc<Variable>(count);
    for (int i = 0; i < count; i++) {
      Variable &mine = variables[i], &theirs = other.variables[i];
      if (theirs.integer.varimp()) mine.integer.update(*this, theirs.integer);
      if (theirs.boolean.varimp()) mine.boolean.update(*this, theirs.boolean);
    }
  }

  Gecode::Space* copy() override { return new Space(*this); }

  int size() const { return count; }

  int add(int lo, int hi, bool is_boolean) {
    if (lo > hi) {
      fail();
      hi = lo;
    }
    Variable added;
    if (is_boolean) added.boolean = Gecode::BoolVar(*this, lo, hi);
    else added.integer = Gecode::IntVar(*this, lo, hi);
    if (count == capacity) {
      Variable* wider = alloc<Variable>(capacity = 2 * count + 8);
      std::copy(variables, variables + count, wider);
      variables = wider;
    }
    variables[count] = added;
    return count++;
  }

  int checked(int index) const {
    if (index < 0 || index >= count) throw nb::index_error("this state has no such variable");
    return index;
  }

  bool is_boolean(int index) const { return variables[checked(index)].boolean.varimp(); }

  // Calls `use` with the variable as it is, whichever its type.
  template <class Use>
  auto with(int index, Use use) const {
    const Variable& x = variables[checked(index)];
    return x.boolean.varimp() ? use(x.boolean) : use(x.integer);
  }

  Gecode::IntVar integer(int index) {
    Variable& x = variables[checked(index)];
    if (!x.integer.varimp()) {
      x.integer = Gecode::IntVar(*this, 0, 1);
      channel(*this, x.boolean, x.integer);
    }
    return x.integer;
  }

  Gecode::BoolVar boolean(int index) const {
    if (!is_boolean(index)) throw nb::type_error("Gecode needs a Boolean variable here");
    return variables[index].boolean;
  }

  double weight(int index) const {
    const Variable& x = variables[checked(index)];
    return (x.integer.varimp() ? x.integer.afc() : 0) + (x.boolean.varimp() ? x.boolean.afc() : 0);
  }

  void post(const std::string& name, nb::tuple arguments);
};
