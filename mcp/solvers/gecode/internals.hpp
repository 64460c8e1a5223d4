// Two numbers that Gecode has for each space, and offers no function to read.
#pragma once

#include <gecode/kernel.hh>

namespace internals {

// C++ lets the explicit instantiation of a template name a private member.
template <class Name, auto pointer>
struct Expose {
  friend auto member(Name) { return pointer; }
};

struct Memory {};
struct Requested {};
struct Shared {};
auto member(Memory);
auto member(Requested);
auto member(Shared);
template struct Expose<Memory, &Gecode::Space::mm>;
template struct Expose<Requested, &Gecode::Kernel::MemoryManager::requested>;
template struct Expose<Shared, &Gecode::Space::ssd>;

inline size_t bytes_of(const Gecode::Space& space) {
  return space.*member(Memory{}).*member(Requested{});
}

// In this space and all its relatives. One that replaces another takes over its failure count,
// and is not counted.
inline unsigned propagators_made(Gecode::Space& space) {
  return (space.*member(Shared{})).data().gpi.pid();
}

}  // namespace internals
