// Native subtree search, as solvers/native.py describes it.
#pragma once

#include <chrono>
#include <climits>
#include <cmath>
#include <utility>
#include <vector>

#include "state.hpp"

struct Limits {
  long long stop_nodes = LLONG_MAX, stop_failures = LLONG_MAX;
  long long nodes = LLONG_MAX, failures = LLONG_MAX, depth = LLONG_MAX, discrepancies = LLONG_MAX;

  Limits() = default;
  explicit Limits(nb::tuple given) {
    if (given.size() != 6) throw nb::value_error("there are six limits");
    int i = 0;
    for (auto* limit : {&stop_nodes, &stop_failures, &nodes, &failures, &depth, &discrepancies})
      *limit = nb::cast<long long>(given[i++]);
  }
  bool allow(int at_depth, int at_discrepancies) const {
    return at_depth <= depth && at_discrepancies <= discrepancies;
  }
};

class Subtree {
 public:
  struct Open {
    State state;        // none for a node that the limits are sure to prune
    Decision decision;  // still to commit, for one that waits
    size_t position;
    int depth, discrepancies;  // below the node where it began
  };

 private:
  Picker& picker;
  std::vector<int> reported;
  Limits limits;
  State root;     // to make the states of those nodes after all
  bool is_large;  // so that a single node may take long
  Open at;
  std::vector<Open> waiting;
  std::vector<std::pair<Decision, int>> path;  // to `at`: each decision, and which child took it
  bool is_finished_with = false;               // `at` is a leaf
  bool is_over = false;
  struct Counts {
    long long nodes = 0, failures = 0, pruned = 0;
  } total;

  void branch() {
    at.depth++;
    Open second{{}, at.decision.opposite(), at.position, at.depth, at.discrepancies + 1};
    if (limits.allow(second.depth, second.discrepancies))
      second.state = std::exchange(at.state, at.state.copy());
    waiting.push_back(std::move(second));
  }

  void visit() {
    bool is_pruned = total.nodes - total.pruned > limits.nodes || total.failures > limits.failures ||
                     !limits.allow(at.depth, at.discrepancies);
    is_finished_with = is_pruned || !at.state.commit(at.decision);
    total.nodes++;
    total.pruned += is_pruned;
    total.failures += is_finished_with && !is_pruned;
  }

 public:
  Subtree(Picker& picker, State state, size_t position, std::vector<int> reported, Limits limits)
      : picker(picker), reported(std::move(reported)), limits(limits) {
    is_large = state.space().size() > 1000;
    if (!limits.allow(INT_MAX, INT_MAX)) root = std::exchange(state, state.copy());
    at = {std::move(state), {}, position, 0, 0};
  }
  Subtree(const Subtree&) = delete;

  // Python must see Ctrl-C, so this pauses after a moment: at a leaf, if one comes soon.
  nb::tuple advance() {
    using Clock = std::chrono::steady_clock;
    if (is_over) throw nb::value_error("this subtree search is over");
    constexpr auto MOMENT = std::chrono::milliseconds(5);
    auto began = Clock::now();
    Clock::duration spent{};
    Counts before = total;
    int deepest = 0;
    double closed = 0;
    auto report = [&](nb::object values, long left, bool is_spent = false) {
      return nb::make_tuple(values, is_finished_with, left, is_spent, total.nodes - before.nodes,
                            total.failures - before.failures, total.pruned - before.pruned, deepest,
                            closed);
    };
    do {
      int child = is_finished_with;
      is_over = is_finished_with && waiting.empty();
      if (!is_over && (total.nodes > limits.stop_nodes || total.failures > limits.stop_failures))
        return report(nb::none(), waiting.size(), true);
      if (is_finished_with) {
        closed += std::ldexp(1.0, -at.depth);
        if (is_over) return at.state = {}, report(nb::none(), -1);
        at = std::move(waiting.back());
        waiting.pop_back();
        path.resize(at.depth - 1);
      } else if (picker.select(at.state.space(), at.position, at.decision)) {
        branch();
      } else {
        nb::list values;
        const ::Space& space = at.state.space();
        for (int x : reported) values.append(space.with(x, [](auto x) { return x.min(); }));
        is_finished_with = true;
        return report(nb::tuple(values), waiting.size());
      }
      path.emplace_back(at.decision, child);
      deepest = std::max(deepest, at.depth);
      visit();
      if (total.nodes % 8 == 0 || is_large) spent = Clock::now() - began;
    } while (spent < (is_finished_with ? MOMENT : 4 * MOMENT));
    return report(nb::none(), waiting.size());
  }

  nb::list steps() const {
    nb::list found;
    for (auto& [decision, child] : path) found.append(nb::make_tuple(decision.to_python(), child));
    return found;
  }

  // The nodes that wait, oldest first, and then the one where it stands.
  // Whoever takes them over may not prune them after all, so each is promised a state.
  std::vector<Open> give_up() {
    if (std::exchange(is_over, true)) throw nb::value_error("this subtree search is over");
    waiting.push_back(std::move(at));
    State* above = &root;
    int reached = 0;
    for (Open& open : waiting) {
      if (open.state) continue;
      open.state = above->promised_copy();
      while (reached < open.depth - 1) open.state.promise(path[reached++].first);
      above = &open.state;
    }
    return std::move(waiting);
  }
};
