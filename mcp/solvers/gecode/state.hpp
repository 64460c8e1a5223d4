// A node's state: a space, or in a run that has many, a recipe whose space may come and go.
#pragma once

#include <memory>
#include <utility>

#include "recomputation.hpp"

class State {
  std::shared_ptr<Budget> shared_budget;
  // It has one of these two.
  std::unique_ptr<::Space> own;
  std::shared_ptr<Recipe> recipe;

  State(std::shared_ptr<Budget> budget, std::unique_ptr<::Space> space)
      : shared_budget(std::move(budget)), own(std::move(space)) {}
  State(std::shared_ptr<Budget> budget, std::shared_ptr<Recipe> recipe)
      : shared_budget(std::move(budget)), recipe(std::move(recipe)) {}

 public:
  State() = default;
  explicit State(const Poller& poller)
      : State(std::make_shared<Budget>(), std::make_unique<::Space>(poller)) {}

  explicit operator bool() const { return own || recipe; }
  Budget& budget() const { return *shared_budget; }

  // It lasts until another state of the run is used.
  const ::Space& space() const { return own ? *own : recipe->space(); }

  std::pair<int, int> bounds(int index) {
    shared_budget->last_read = index;
    return own ? own->bounds(index) : recipe->bounds(index);
  }

  State copy() {
    if (own && !are_recipes_worthwhile()) return State(shared_budget, own->copied());
    if (!propagate()) return State(shared_budget, irreplaceable().copied());
    State made = promised_copy();
    made.space();
    return made;
  }

  // A copy of a propagated state, which costs nothing until it is used.
  State promised_copy() {
    if (own) recipe = std::make_shared<Recipe>(shared_budget, std::move(own));
    return State(shared_budget, std::make_shared<Recipe>(recipe, Recipe::FROM_COPY));
  }

  // The same for a decision, on a promised copy that has not been used.
  void promise(const Decision& decision) { recipe->steps.push_back(decision); }

  int add(int lo, int hi, bool is_boolean) { return irreplaceable().add(lo, hi, is_boolean); }

  bool commit(const Decision& decision) { return own ? decision.commit(*own) : record(decision); }

  void post(const Posting& posting) {
    if (recipe && is_immutable(posting.flat)) record(posting);
    else posting.commit(irreplaceable());
  }

  void fix(const Fixing& fixing) { own ? fixing.commit(*own) : record(fixing); }

  bool propagate() {
    if (own) return own->propagate();
    bool has_posted = !recipe->steps.empty() && awaits_propagation(recipe->steps.back());
    return has_posted ? record(Propagation{}) : !space().failed();
  }

 private:
  // A small search writes none. They begin well before the budget is reached, since a space that
  // was made without one can never be dropped.
  bool are_recipes_worthwhile() const {
    size_t states = shared_budget.use_count();
    return states * internals::bytes_of(*own) > shared_budget->most_bytes / 64;
  }

  static bool is_immutable(nb::handle value) {
    if (PyObject_Hash(value.ptr()) != -1) return true;
    PyErr_Clear();
    return false;
  }

  // Its space, for a change that no recipe will hold.
  ::Space& irreplaceable() {
    if (!own) {
      recipe->space();
      bool is_needed = recipe->is_root() && recipe.use_count() > 1;
      own = is_needed ? recipe->take_leaving_stand_in() : recipe->take();
      recipe.reset();
    }
    return *own;
  }

  // Takes the step, and adds it to the recipe. If it throws or cannot be replayed, the recipe ends.
  template <class AnyStep>
  bool record(const AnyStep& step) {
    recipe->space();
    if (recipe->is_root()) return step.commit(irreplaceable());
    own = recipe->take();
    std::shared_ptr<Recipe> so_far = std::move(recipe);
    ReplayCheck check(*own);
    bool is_consistent = step.commit(*own);
    if (check.passes()) {
      recipe = so_far->is_final ? std::make_shared<Recipe>(so_far, Recipe::FROM_ORIGINAL) : so_far;
      recipe->steps.push_back(step);
      recipe->keep(std::move(own));
    }
    return is_consistent;
  }
};
