// How to make a space again, after the budget has dropped it.
//
// It must come out the same to the last detail, since the order in which propagators run decides
// which one is blamed for a failure, and so what dom_w_deg does next. Copying is such a detail:
// Gecode simplifies propagators in the copy, and tidies them in the original. So a replay
// propagates and copies just where the search did.
#pragma once

#include <memory>
#include <utility>
#include <variant>
#include <vector>

#include "budget.hpp"
#include "picker.hpp"

// The steps that change a space. `commit` is false if the space has then failed.
struct Propagation {
  bool commit(::Space& space) const { return space.propagate(); }
};

struct Posting {
  nb::tuple flat;  // (name, arguments)

  bool commit(::Space& space) const {
    // Through handles: only those are converted, where an item would be taken on trust.
    nb::handle name = flat[0], arguments = flat[1];
    space.post(nb::str(name).c_str(), nb::tuple(arguments));
    return !space.failed();
  }
};

// Gives many variables their values. Like a posting, it leaves propagation for later.
struct Fixing {
  using Pairs = std::vector<std::pair<int, long long>>;  // a variable, and its value
  std::shared_ptr<const Pairs> pairs;                    // behind a pointer, to keep a step small

  bool commit(::Space& space) const {
    for (const auto& pair : *pairs) {
      if (space.failed()) break;
      space.with(pair.first, [&](auto x) {
        if (pair.second < x.min() || pair.second > x.max()) space.fail();
        else if (!x.assigned()) rel(space, x, Gecode::IRT_EQ, int(pair.second));
      });
    }
    space.poller.raise_if_stopped();
    return !space.failed();
  }
};

using Step = std::variant<Decision, Propagation, Posting, Fixing>;

inline bool awaits_propagation(const Step& step) {
  return std::holds_alternative<Posting>(step) || std::holds_alternative<Fixing>(step);
}

// Tells whether the steps that a space takes from now on could be replayed. A new propagator would
// start its failure count anew, and a failure would be counted twice.
class ReplayCheck {
  ::Space& space;
  unsigned propagators = internals::propagators_made(space);

 public:
  explicit ReplayCheck(::Space& space) : space(space) {}
  bool passes() const {
    return !space.failed() && internals::propagators_made(space) == propagators;
  }
};

// A space starts as its parent's, or as a copy of that, and then takes some steps.
class Recipe {
 public:
  enum Start : char { FROM_COPY, FROM_ORIGINAL };

 private:
  std::shared_ptr<Recipe> parent;  // none for a root, whose space is never dropped
  Start start = FROM_COPY;
  bool is_tidied = false;    // the space in the slot has been copied
  bool is_stand_in = false;  // the space in the slot is only a copy of this root's own
  Slot slot;

  // A run's bound reads the objective at every open node, which should not recompute them all.
  // The variable that was read last is most often that one, so its bounds outlive the space.
  int noted_variable = -1;
  std::pair<int, int> noted_bounds;

 public:
  std::vector<Step> steps;
  bool is_final = false;  // others have started from it, so it can take no more steps

  // A root.
  Recipe(std::shared_ptr<Budget> budget, std::unique_ptr<::Space> space)
      : slot(std::move(budget), 1) {
    slot.pin(std::move(space));
  }

  // Its space is not made until somebody asks for it.
  Recipe(const std::shared_ptr<Recipe>& parent, Start start)
      : parent(parent),
        start(start),
        slot(parent->slot.budget, parent->slot.level + (start == FROM_COPY)) {
    parent->is_final = true;
  }

  // In a loop, since a chain of destructors as long as the path would overflow the stack.
  ~Recipe() {
    while (parent.use_count() == 1) parent = std::move(parent->parent);
  }

  bool is_root() const { return !parent; }

  // It lasts until another space of the run is made.
  ::Space& space() {
    if (slot.is_empty()) recompute();
    return slot.use();
  }

  std::pair<int, int> bounds(int variable) {
    if (variable >= 0 && variable == noted_variable) return noted_bounds;
    if (slot.is_empty()) recompute(/*is_muted=*/true);  // a run's bound is read after time is up
    note(slot.use(), variable);
    return noted_bounds;
  }

  // For the space that its steps lead to.
  void keep(std::unique_ptr<::Space> made) {
    is_tidied = false;
    noted_variable = -1;
    if (int read = slot.budget->last_read; 0 <= read && read < made->size()) note(*made, read);
    slot.keep(std::move(made));
  }

  // Gives its space away, to be changed.
  std::unique_ptr<::Space> take() {
    ::Space& own = space();
    if (is_final && !is_tidied) own.copied();
    return slot.take();
  }

  // The same for a root from which others still start. They make do with a copy.
  std::unique_ptr<::Space> take_leaving_stand_in() {
    std::unique_ptr<::Space> stand_in = copy(), own = slot.take();
    slot.pin(std::move(stand_in));
    is_stand_in = true;
    return own;
  }

 private:
  void note(const ::Space& space, int variable) {
    noted_bounds = space.bounds(variable);
    noted_variable = variable;
  }

  std::unique_ptr<::Space> copy() {
    std::unique_ptr<::Space> made = space().copied();
    is_tidied = true;
    // A copy of a copy differs from it only in that some lists are reversed: so reverse them back.
    return is_stand_in ? made->copied() : std::move(made);
  }

  // The spaces on the way are kept too, as far as the budget allows: backtracking needs them next.
  void recompute(bool is_muted = false) {
    std::vector<Recipe*> way;
    Recipe* nearest = this;
    for (; nearest->slot.is_empty(); nearest = nearest->parent.get()) way.push_back(nearest);
    Poller poller = nearest->slot.use().poller;
    poller.is_muted = is_muted;
    for (; !way.empty(); way.pop_back()) way.back()->replay(poller);
  }

  // Its parent has a space.
  void replay(Poller& poller) {
    poller.long_step();
    std::unique_ptr<::Space> made = start == FROM_COPY ? parent->copy() : parent->take();
    ReplayCheck check(*made);
    made->poller.is_muted = poller.is_muted;
    for (const Step& step : steps) {
      poller.long_step();
      std::visit([&](auto& each) { each.commit(*made); }, step);
    }
    made->poller.is_muted = false;
    if (check.passes()) return keep(std::move(made));
    // These steps were only promised, and have now been taken for the first time.
    slot.pin(std::move(made));
    parent.reset();
  }
};
