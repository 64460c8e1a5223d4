// Spaces that are only worked out if somebody asks for one.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "picker.hpp"

// The spaces at some depths of one path. They cost one walk down it, so all are made together.
struct Recomputation {
  std::unique_ptr<::Space> root;
  std::vector<Decision> path;
  std::vector<int> depths;  // rising
  std::vector<std::unique_ptr<::Space>> spaces;
  int reached = 0;

  std::unique_ptr<::Space> take(size_t place) {
    while (spaces.size() < depths.size()) {
      while (reached < depths[spaces.size()]) path[reached++].commit(*root);
      spaces.push_back(root->copied());
    }
    return std::move(spaces[place]);
  }
};

class SpaceHandle {
  mutable std::unique_ptr<::Space> space;
  mutable std::shared_ptr<Recomputation> recomputation;
  size_t place = 0;

 public:
  SpaceHandle(std::unique_ptr<::Space> space) : space(std::move(space)) {}
  SpaceHandle(std::shared_ptr<Recomputation> shared, int depth)
      : recomputation(std::move(shared)), place(recomputation->depths.size()) {
    recomputation->depths.push_back(depth);
  }

  std::unique_ptr<::Space>& owned() const {
    if (!space) space = recomputation->take(place), recomputation.reset();
    return space;
  }
  ::Space* operator->() const { return owned().get(); }
  ::Space& operator*() const { return *owned(); }
};
