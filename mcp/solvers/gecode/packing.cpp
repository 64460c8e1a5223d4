// Tasks on a resource, rectangles in a plane, and items in bins.
//
// Gecode keeps even an absent task of length 0 out of the others. So lengths are positive here,
// and a task that may be empty arrives as an optional one.
#include "posting.hpp"

namespace {

IntArgs minima(const IntVarArgs& xs) {
  IntArgs found;
  for (const IntVar& x : xs) found << x.min();
  return found;
}

IntArgs maxima(const IntVarArgs& xs) {
  IntArgs found;
  for (const IntVar& x : xs) found << x.max();
  return found;
}

long long total(const IntArgs& numbers) {
  long long sum = 0;
  for (int number : numbers) sum += std::abs(number);
  return sum;
}

// How far from zero the variables reach.
long long reach(const IntVarArgs& xs) {
  long long found = 0;
  for (const IntVar& x : xs) found = std::max({found, -1LL * x.min(), 1LL * x.max()});
  return found;
}

void require_in_range(long long number, const std::string& what) {
  if (number > Int::Limits::max)
    throw Refusal(what + " is beyond Gecode's range: narrow the domains, or use solver=\"fd\"");
}

// Gecode adds the durations of many tasks to a start in `int`, without a check.
void require_small_schedule(const IntVarArgs& starts, const IntArgs& durations) {
  if (reach(starts) + total(durations) > Int::Limits::max)
    throw Refusal("a start plus all the durations is beyond Gecode's range: narrow the horizon");
}

// The tasks of a schedule, or the sides of rectangles along one axis.
struct Intervals {
  ::Space& home;
  IntArgs start_indices, length_indices;
  IntVarArgs starts, lengths;

  Intervals(const Arguments& a, size_t starts_at, size_t lengths_at)
      : home(a.home),
        start_indices(a.numbers(starts_at)),
        length_indices(a.numbers(lengths_at)),
        starts(a.apart(a.integers(starts_at))),
        lengths(a.integers(lengths_at)) {
    for (const IntVar& length : lengths)
      if (length.min() < 1) throw nb::value_error("a duration or a side must be positive");
    require_in_range(reach(starts) + reach(lengths), "a start plus a length");
  }

  // New variables. Gecode's propagators take them, but do not tie them to the others.
  IntVarArgs ends() const {
    IntVarArgs found;
    for (int i = 0; i < starts.size(); i++) {
      int lo = starts[i].min() + lengths[i].min(), hi = starts[i].max() + lengths[i].max();
      int end = home.add(lo, hi, false);
      post_sum(home, {1, 1}, {start_indices[i], length_indices[i]}, end);
      found << home.integer(end);
    }
    return found;
  }

  int earliest_start() const {
    int found = Int::Limits::max;
    for (const IntVar& start : starts) found = std::min(found, start.min());
    return found;
  }

  int latest_end() const {
    int found = Int::Limits::min;
    for (int i = 0; i < starts.size(); i++)
      found = std::max(found, starts[i].max() + lengths[i].max());
    return found;
  }
};

// Only `cumulatives` takes variable demands. It puts each task on one of several machines of fixed
// capacity: here machine 1 is the resource, and machine 0 has room for all the absent tasks.
void post_variable_demands(const Arguments& a, const Intervals& tasks, IntVarArgs demands) {
  IntVarArgs machines = a.integers(3), starts = tasks.starts, durations = tasks.lengths;
  IntVar capacity = a.integer(4);
  int most = capacity.max(), most_unused = most - capacity.min();
  long long room = total(maxima(demands)) + most_unused;
  require_in_range(2 * room + most, "twice the sum of the demands, plus the capacity,");
  require_in_range(4 * (reach(starts) + reach(durations)), "four times the horizon");
  int first = tasks.earliest_start(), last = tasks.latest_end();
  IntVarArgs ends = tasks.ends();
  if (most_unused) {  // one more task, which runs throughout, takes what the capacity leaves unused
    auto constant = [&](int value) { return IntVar(a.home, value, value); };
    int unused = a.home.add(0, most_unused, false);
    post_sum(a.home, {1, 1}, {a.number(4), unused}, a.home.add(most, most, false));
    machines << constant(1);
    starts << constant(first);
    durations << constant(last - first);
    ends << constant(last);
    demands << a.home.integer(unused);
  }
  // It loses solutions if a task's machine changes along with another variable that it prunes.
  int n = starts.size();
  IntVarArgs all = a.apart(machines + starts + durations + demands);
  auto list = [&](int place) { return part(all, place * n, n); };
  cumulatives(a.home, list(0), list(1), list(2), ends, list(3), {int(room), most}, true);
}

// Seen along one axis, the rectangles are tasks whose demands are their other sides. This is
// implied, but finds a crowded strip long before the pairs of rectangles do.
void post_projection(const Intervals& along, const Intervals& across, const BoolVarArgs& present) {
  long long room = 1LL * across.latest_end() - across.earliest_start();
  IntArgs durations = minima(along.lengths);
  double horizon = reach(along.starts) + total(durations), count = durations.size();
  if (std::max<double>(room, horizon) < 1e9 && room * horizon * count * count < 1e18)
    cumulative(along.home, int(room), along.starts, durations, minima(across.lengths), present);
}

// At each propagation, Gecode's `binpacking` counts through every size up to the largest load.
// It also adds up the greatest loads of all the bins in `int`.
bool suits_binpacking(const IntArgs& sizes, const IntVarArgs& loads) {
  long long sum = total(sizes), largest = std::min(sum, reach(loads));
  for (int size : sizes) largest = std::max<long long>(largest, size);
  return largest <= 100'000 && sum <= Int::Limits::max / (loads.size() + 2);
}

}  // namespace

void post_disjunctive(const Arguments& a) {
  require_small_schedule(a.integers(0), a.numbers(1));
  unary(a.home, a.apart(a.integers(0)), a.numbers(1));
}

void post_optional_disjunctive(const Arguments& a) {
  a.require_equally_long({0, 1, 2});
  Intervals tasks(a, 0, 1);
  require_small_schedule(tasks.starts, maxima(tasks.lengths));
  if (tasks.lengths.assigned()) unary(a.home, tasks.starts, minima(tasks.lengths), a.booleans(2));
  else unary(a.home, tasks.starts, tasks.lengths, tasks.ends(), a.booleans(2));
}

void post_cumulative(const Arguments& a) {
  require_small_schedule(a.integers(0), a.numbers(1));
  IntVarArgs xs = a.apart(IntVarArgs{a.integer(3)} + a.integers(0));
  rel(a.home, xs[0], IRT_GQ, 0);  // Gecode would call a negative capacity out of range
  if (a.home.failed()) return;
  cumulative(a.home, xs[0], part(xs, 1, xs.size() - 1), a.numbers(1), a.numbers(2));
}

void post_optional_cumulative(const Arguments& a) {
  a.require_equally_long({0, 1, 2, 3});
  Intervals tasks(a, 0, 1);
  IntVarArgs demands = a.integers(2);
  for (const IntVar& demand : demands)
    if (demand.min() < 1) throw nb::value_error("a demand must be positive");
  rel(a.home, a.integer(4), IRT_GQ, 0);
  if (a.home.failed() || !demands.size()) return;
  if (!demands.assigned()) return post_variable_demands(a, tasks, demands);
  require_small_schedule(tasks.starts, maxima(tasks.lengths));
  IntVar capacity = a.integer(4);
  IntArgs amounts = minima(demands);
  BoolVarArgs present = a.booleans(3);
  if (tasks.lengths.assigned())
    cumulative(a.home, capacity, tasks.starts, minima(tasks.lengths), amounts, present);
  else
    cumulative(a.home, capacity, tasks.starts, tasks.lengths, tasks.ends(), amounts, present);
}

void post_no_overlap_2d(const Arguments& a) {
  a.require_equally_long({0, 1, 2, 3, 4});
  Intervals x(a, 0, 2), y(a, 1, 3);
  BoolVarArgs present = a.booleans(4);
  if (a.home.failed() || present.size() < 2) return;
  post_projection(x, y, present);
  post_projection(y, x, present);
  if (a.home.failed()) return;
  if (x.lengths.assigned() && y.lengths.assigned())
    nooverlap(a.home, x.starts, minima(x.lengths), y.starts, minima(y.lengths), present);
  else
    nooverlap(a.home, x.starts, x.lengths, x.ends(), y.starts, y.lengths, y.ends(), present);
}

void post_bin_packing(const Arguments& a) {
  a.require_equally_long({0, 1});
  IntArgs sizes = a.numbers(1), load_indices = a.numbers(2);
  int items = sizes.size(), count = load_indices.size();
  IntVarArgs all = a.apart(a.integers(0) + a.integers(2));
  IntVarArgs bins = part(all, 0, items), loads = part(all, items, count);
  if (suits_binpacking(sizes, loads)) return binpacking(a.home, loads, bins, sizes);
  dom(a.home, bins, 0, count - 1);
  for (int bin = 0; bin < count && !a.home.failed(); bin++) {
    IntArgs is_inside;
    for (const IntVar& x : bins) {
      int truth = a.home.add(0, 1, true);
      rel(a.home, x, IRT_EQ, bin, eqv(a.home.boolean(truth)));
      is_inside << truth;
    }
    post_sum(a.home, sizes, is_inside, load_indices[bin]);
  }
  if (long long sum = total(sizes); sum <= Int::Limits::max)
    post_sum(a.home, IntArgs::create(count, 1, 0), load_indices, a.home.add(sum, sum, false));
}
