// One tour of some of the places, for which Gecode has no propagator.
#include "posting.hpp"

namespace {

using Int::IntView;

// With all-different, a subcircuit: a path of fixed successors may close only if it holds every
// place that must be in the tour. Once one has closed, all other places are left out.
class OneTour : public NaryPropagator<IntView, Int::PC_INT_DOM> {
  static constexpr int NONE = -1;

 public:
  OneTour(Home home, ViewArray<IntView>& successors) : NaryPropagator(home, successors) {}
  OneTour(Gecode::Space& home, OneTour& other) : NaryPropagator(home, other) {}

  Actor* copy(Gecode::Space& home) override { return new (home) OneTour(home, *this); }

  ExecStatus propagate(Gecode::Space& home, const ModEventDelta&) override {
    int places = x.size();
    std::vector<int> next(places, NONE), previous(places, NONE);
    for (int place = 0; place < places; place++) {
      if (!x[place].assigned()) continue;
      next[place] = x[place].val();
      if (std::exchange(previous[next[place]], place) != NONE) return ES_FAILED;
    }
    int in_tour = 0;
    for (int place = 0; place < places; place++)
      in_tour += !x[place].in(place) || (previous[place] != NONE && previous[place] != place);

    for (int first = 0; first < places; first++) {
      if (next[first] == NONE || previous[first] != NONE) continue;
      int last = first, length = 1;
      for (; next[last] != NONE; length++) last = std::exchange(next[last], NONE);
      if (length < in_tour) GECODE_ME_CHECK(x[last].nq(home, first));
    }
    // The walks have erased the paths, so the steps that remain lie on cycles.
    for (int place = 0; place < places; place++)
      if (next[place] != NONE && next[place] != place) return leave_out_the_rest(home, place);
    return ES_NOFIX;
  }

 private:
  ExecStatus leave_out_the_rest(Gecode::Space& home, int start) {
    std::vector<bool> is_visited(x.size());
    for (int place = start; !is_visited[place]; place = x[place].val()) is_visited[place] = true;
    for (int place = 0; place < x.size(); place++)
      if (!is_visited[place]) GECODE_ME_CHECK(x[place].eq(home, place));
    return home.ES_SUBSUMED(*this);
  }
};

}  // namespace

void post_subcircuit(const Arguments& a) {
  IntVarArgs xs = a.apart(a.integers(0));
  if (!xs.size()) return;
  dom(a.home, xs, 0, xs.size() - 1);
  distinct(a.home, xs);
  if (a.home.failed()) return;
  PostInfo posting(a.home);
  ViewArray<IntView> successors(a.home, xs);
  new (a.home) OneTour(a.home, successors);
}
