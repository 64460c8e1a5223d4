// A Gecode space whose variables are known by their indices.
#pragma once

#include <nanobind/nanobind.h>

#include <gecode/int.hh>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "watchdog.hpp"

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

// Stands in for a variable that has its value, with the same questions.
struct Fixed {
  int value;
  int min() const { return value; }
  int max() const { return value; }
  unsigned size() const { return 1; }
  bool assigned() const { return true; }
};

inline void rel(Gecode::Space& home, Fixed x, Gecode::IntRelType relation, int value) {
  rel(home, Gecode::IntVar(home, x.value, x.value), relation, value);
}

class Space : public Gecode::Space {
  // Deep in a tree most variables are fixed, so a copy keeps only their values. One is made
  // again if a constraint needs it.
  struct Entry {
    int number;  // its value, or its place in `live`
    bool is_live, is_boolean;
  };
  // A Boolean gets an integer twin when a constraint needs one.
  struct Live {
    Gecode::IntVar integer;
    Gecode::BoolVar boolean;
    int index;
  };

  // A growing array in the space's own memory, which goes when the space does.
  template <class T>
  struct Array {
    T* items = nullptr;
    int count = 0, capacity = 0;

    void reserve(Space& home, int wanted) {
      T* wider = static_cast<T*>(home.ralloc(std::max(capacity = wanted, 1) * sizeof(T)));
      std::uninitialized_copy(items, items + count, wider);
      items = wider;
    }
    int append(Space& home, const T& item) {
      if (count == capacity) reserve(home, 2 * count + 8);
      new (items + count) T(item);
      return count++;
    }
  };
  Array<Entry> entries;
  Array<Live> live;

  Watchdog* watchdog;
  long uses = 0;    // of integer variables by constraints, since the last copy
  int watched = 0;  // how many of `live` the watchdog has been given, narrow or not

 public:
  Poller poller;

  explicit Space(const Poller& poller) : watchdog(new (*this) Watchdog(*this)), poller(poller) {}

  Space(Space& other)
      : Gecode::Space(other),
        entries(other.entries),
        watchdog(other.watchdog->copied()),
        poller(other.poller) {
    entries.reserve(*this, entries.count);
    live.reserve(*this, other.live.count);
    for (int i = 0; i < other.live.count; i++) {
      Live &theirs = other.live.items[i], mine{{}, {}, theirs.index};
      Entry& entry = entries.items[theirs.index];
      bool has_boolean = theirs.boolean.varimp();
      if (has_boolean ? theirs.boolean.assigned() : theirs.integer.assigned()) {
        entry.number = has_boolean ? theirs.boolean.val() : theirs.integer.val();
        entry.is_live = false;
        continue;
      }
      if (has_boolean) mine.boolean.update(*this, theirs.boolean);
      if (theirs.integer.varimp()) mine.integer.update(*this, theirs.integer);
      entry.number = live.append(*this, mine);
    }
  }

  Gecode::Space* copy() override { return new Space(*this); }

  // For a space that has been propagated, and has not failed.
  std::unique_ptr<Space> cloned() {
    watchdog->forget_narrow(*this);
    uses = watched = 0;
    return std::unique_ptr<Space>(static_cast<Space*>(clone()));
  }

  // For any space.
  std::unique_ptr<Space> copied() {
    if (propagate()) return cloned();
    auto failed = std::make_unique<Space>(poller);  // Gecode cannot clone a failed space
    for (int i = 0; i < size(); i++) failed->add(0, 0, is_boolean(i));
    failed->fail();
    return failed;
  }

  // False if it fails.
  bool propagate() {
    // So many uses mean a model, and not just a branch or a new bound on the objective.
    if (uses > 100 && !failed())
      for (; watched < live.count; watched++)
        if (auto x = live.items[watched].integer; x.varimp() && !Watchdog::is_wide(x))
          watchdog->watch(*this, x);
    bool is_consistent = status() != Gecode::SS_FAILED;
    poller.raise_if_stopped();
    poller.restart();
    return is_consistent;
  }

  int size() const { return entries.count; }

  int add(int lo, int hi, bool is_boolean) {
    poller.step();
    if (lo > hi) {
      fail();
      hi = lo;
    }
    return entries.append(*this, {make(size(), lo, hi, is_boolean), true, is_boolean});
  }

  int checked(int index) const {
    if (index < 0 || index >= size()) throw nb::index_error("this state has no such variable");
    return index;
  }

  bool is_boolean(int index) const { return entries.items[checked(index)].is_boolean; }

  // Calls `use` with the variable as it is, whichever its type.
  template <class Use>
  auto with(int index, Use use) const {
    const Entry& entry = entries.items[checked(index)];
    if (!entry.is_live) return use(Fixed{entry.number});
    const Live& x = live.items[entry.number];
    return entry.is_boolean ? use(x.boolean) : use(x.integer);
  }

  std::pair<int, int> bounds(int index) const {
    return with(index, [](auto x) { return std::pair<int, int>(x.min(), std::max(x.min(), x.max())); });
  }

  Gecode::IntVar integer(int index) {
    uses++;
    Live& x = revived(index);
    if (!x.integer.varimp()) {
      x.integer = Gecode::IntVar(*this, 0, 1);
      channel(*this, x.boolean, x.integer);
    }
    return x.integer;
  }

  // Only to read it: unlike `integer`, this leaves no trace that a replay would miss.
  Gecode::IntVar unfixed_integer(int index) const {
    return live.items[entries.items[checked(index)].number].integer;
  }

  Gecode::BoolVar boolean(int index) {
    if (!is_boolean(index)) throw nb::type_error("Gecode needs a Boolean variable here");
    return revived(index).boolean;
  }

  double weight(int index) const {
    const Entry& entry = entries.items[checked(index)];
    if (!entry.is_live) return 0;
    const Live& x = live.items[entry.number];
    return (x.integer.varimp() ? x.integer.afc() : 0) + (x.boolean.varimp() ? x.boolean.afc() : 0);
  }

  void post(const std::string& name, nb::tuple arguments);

 private:
  int make(int index, int lo, int hi, bool is_boolean) {
    Live made{{}, {}, index};
    if (is_boolean) made.boolean = Gecode::BoolVar(*this, lo, hi);
    else made.integer = Gecode::IntVar(*this, lo, hi);
    if (!is_boolean && Watchdog::is_wide(made.integer)) watchdog->watch(*this, made.integer);
    return live.append(*this, made);
  }

  Live& revived(int index) {
    Entry& entry = entries.items[checked(index)];
    if (!entry.is_live) entry.number = make(index, entry.number, entry.number, entry.is_boolean);
    entry.is_live = true;
    return live.items[entry.number];
  }
};

// Here, because it needs the space's poller.
inline Gecode::ExecStatus Watchdog::advise(Gecode::Space& home, Gecode::Advisor& told,
                                           const Gecode::Delta&) {
  Advisor& advisor = static_cast<Advisor&>(told);
  if (advisor.view().assigned() || !(watches_narrow || is_wide(advisor.view())))
    return home.ES_FIX_DISPOSE(advisors, advisor);
  return static_cast<::Space&>(home).poller.should_stop() ? Gecode::ES_FAILED : Gecode::ES_FIX;
}
