// Keeps the spaces of a run within a memory budget, by dropping some that can be made again.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "internals.hpp"
#include "space.hpp"

class Slot;

// One for each run.
struct Budget {
  size_t most_bytes = 128 << 20;
  size_t least_spaces = 16;  // however large they are: with fewer, backtracking would be slow

  std::vector<Slot*> slots;  // those whose space may be dropped
  size_t bytes = 0;          // of those spaces
  long long clock = 0;       // ticks for each space that is put in a slot
  long long spaces_dropped = 0;
  int last_read = -1;  // the variable whose bounds were asked for last

  void enforce();
};

// The place for one space. The budget may empty it whenever another slot is filled.
class Slot {
  friend Budget;
  static constexpr size_t PINNED = -1;
  std::unique_ptr<::Space> space;
  size_t place = PINNED;  // in the budget's list
  size_t bytes = 0;
  long long last_used = 0;

  // On a path, every second level lasts twice as long, every fourth four times, and so on. So the
  // spaces that are kept lie ever further apart going up, and the next one needed is never far off.
  double staleness() const { return double(budget->clock - last_used) / (level & -level); }

 public:
  const std::shared_ptr<Budget> budget;
  const int level;  // from 1, and one more for each copy on the way to this space

  Slot(std::shared_ptr<Budget> budget, int level) : budget(std::move(budget)), level(level) {}
  Slot(const Slot&) = delete;
  ~Slot() { take(); }

  bool is_empty() const { return !space; }

  ::Space& use() {
    last_used = budget->clock;
    return *space;
  }

  void pin(std::unique_ptr<::Space> irreplaceable) {
    take();
    space = std::move(irreplaceable);
  }

  void keep(std::unique_ptr<::Space> replaceable) {
    take();
    budget->slots.push_back(this);
    place = budget->slots.size() - 1;
    space = std::move(replaceable);
    budget->bytes += bytes = internals::bytes_of(*space);
    last_used = ++budget->clock;
    budget->enforce();
  }

  std::unique_ptr<::Space> take() {
    if (place != PINNED) {
      budget->slots[place] = budget->slots.back();
      budget->slots[place]->place = place;
      budget->slots.pop_back();
      budget->bytes -= bytes;
      place = PINNED;
    }
    return std::move(space);
  }
};

// Drops a quarter at a time, which makes the search for the stalest cheap. The newest always stays.
inline void Budget::enforce() {
  while (bytes > most_bytes && slots.size() > least_spaces) {
    std::vector<std::pair<double, Slot*>> ranked;
    for (Slot* slot : slots) ranked.emplace_back(slot->staleness(), slot);
    auto stale = ranked.begin() + std::max(least_spaces, ranked.size() * 3 / 4);
    std::nth_element(ranked.begin(), stale, ranked.end());
    for (; stale != ranked.end(); ++stale, ++spaces_dropped) stale->second->take();
  }
}
