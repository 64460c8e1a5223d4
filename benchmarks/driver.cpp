// The benchmarks' models and trees in plain C++ on Gecode.
// Usage: driver KIND NUMBER...   Prints the answer, the nodes and the seconds of the search.
#include <chrono>
#include <climits>
#include <cstdio>
#include <gecode/int.hh>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

using namespace Gecode;
using Numbers = std::vector<int>;

// It keeps only the variables that the search reads.
struct Model : Space {
  IntVarArray xs;
  BoolVarArray bs;

  Model() = default;
  Model(Model& other) : Space(other) {
    xs.update(*this, other.xs);
    bs.update(*this, other.bs);
  }
  Space* copy() override { return new Model(*this); }
};
using Node = std::unique_ptr<Model>;

long nodes = 1;
int best = INT_MAX;
std::chrono::steady_clock::time_point began;

bool holds(Node& node) { return node->status() != SS_FAILED; }
Node copy_of(Node& node) { return Node(static_cast<Model*>(node->clone())); }

Node begin(Model* model) {
  Node root(model);
  holds(root);
  began = std::chrono::steady_clock::now();
  return root;
}

bool beats_best(Node& node, int objective) {
  if (best != INT_MAX) rel(*node, node->xs[objective], IRT_LE, best);
  return holds(node);
}

// Labels xs[from..to) in order. `leaf` returns true to stop the labelling; so then does this.
enum Val { MIN, MAX, SPLIT };
template <class Leaf>
bool label(Node node, int from, int to, Val val, int objective, Leaf leaf) {
  while (objective < 0 ? holds(node) : beats_best(node, objective)) {
    while (from < to && node->xs[from].assigned()) from++;
    if (from == to) return leaf(std::move(node));
    IntVar x = node->xs[from];
    int value = val == MIN ? x.min() : val == MAX ? x.max() : (x.min() + x.max()) >> 1;
    nodes += 2;
    Node first = copy_of(node);
    rel(*first, first->xs[from], val == SPLIT ? IRT_LQ : IRT_EQ, value);
    if (label(std::move(first), from, to, val, objective, leaf)) return true;
    rel(*node, x, val == SPLIT ? IRT_GR : IRT_NQ, value);
  }
  return false;
}

Node first_leaf(Node node, int from, int to, Val val) {
  Node found;
  label(std::move(node), from, to, val, -1, [&](Node leaf) { return bool(found = std::move(leaf)); });
  return found;
}

int count_queens(Node node) {
  int found = 0;
  while (holds(node)) {
    int chosen = -1;
    for (int i = 0; i < node->xs.size(); i++)
      if (!node->xs[i].assigned() && (chosen < 0 || node->xs[i].size() < node->xs[chosen].size()))
        chosen = i;
    if (chosen < 0) return found + 1;
    int value = node->xs[chosen].min();
    nodes += 2;
    Node first = copy_of(node);
    rel(*first, first->xs[chosen], IRT_EQ, value);
    found += count_queens(std::move(first));
    rel(*node, node->xs[chosen], IRT_NQ, value);
  }
  return found;
}

int queens(int n) {
  Model& m = *new Model;
  m.xs = IntVarArray(m, n, 0, n - 1);
  distinct(m, IntArgs::create(n, 0, -1), m.xs, IPL_VAL);
  distinct(m, m.xs, IPL_VAL);
  distinct(m, IntArgs::create(n, 0, 1), m.xs, IPL_VAL);
  return count_queens(begin(&m));
}

// Branch and bound within one restart. Returns whether the budget of failures cut anything off.
bool label_within(Node node, int from, int& budget) {
  int n = node->xs.size();
  for (bool was_cut = false;;) {
    if (budget <= 0) return true;
    if (!beats_best(node, n - 1)) return budget--, was_cut;
    while (from < n && node->xs[from].assigned()) from++;
    if (from == n) return best = node->xs[n - 1].val(), was_cut;
    int value = node->xs[from].min();
    nodes += 2;
    Node first = copy_of(node);
    rel(*first, first->xs[from], IRT_EQ, value);
    was_cut |= label_within(std::move(first), from, budget);
    rel(*node, node->xs[from], IRT_NQ, value);
  }
}

void luby_restarts(Node root) {
  for (int u = 1, term = 1;; nodes += 2) {  // Knuth's way to count out the sequence
    int budget = 100 * term;
    if (!beats_best(root, root->xs.size() - 1) || !label_within(copy_of(root), 0, budget)) return;
    if ((u & -u) == term) u++, term = 1;
    else term *= 2;
  }
}

int golomb(int n, bool restarts) {
  Model& m = *new Model;
  int longest = n < 7 ? (1 << (n - 1)) - 1 : n * n;
  m.xs = IntVarArray(m, n, 0, longest);
  rel(m, m.xs[0], IRT_EQ, 0);
  IntVarArgs distances;
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++) {
      IntVar d(m, (j - i) * (j - i + 1) / 2, longest);
      linear(m, IntArgs{1, -1, 1}, IntVarArgs{d, m.xs[j], m.xs[i]}, IRT_EQ, 0);
      distances << d;
    }
  distinct(m, distances, IPL_VAL);
  rel(m, distances[0], IRT_LE, distances[distances.size() - 1]);
  if (restarts) luby_restarts(begin(&m));
  else label(begin(&m), 0, n, MIN, n - 1, [&](Node leaf) { return best = leaf->xs[n - 1].val(), false; });
  return best;
}

int radiotherapy(int rows, int columns, const Numbers& cells) {
  Model& m = *new Model;
  int top = *std::max_element(cells.begin(), cells.end()), beam_time = 0;
  for (int i = 0; i < rows; i++) {
    int steps = 0;
    for (int j = 0; j < columns; j++)
      steps += std::max(cells[i * columns + j] - (j ? cells[i * columns + j - 1] : 0), 0);
    beam_time = std::max(beam_time, steps);
  }
  IntVarArgs counts, covers;
  for (int b = 1; b <= top; b++) counts << IntVar(m, 0, beam_time / b);
  IntVar shapes(m, 0, beam_time), zero(m, 0, 0);
  linear(m, IntArgs::create(top, 1), counts, IRT_EQ, beam_time);
  linear(m, counts, IRT_EQ, shapes);
  for (int i = 0; i < rows; i++) {
    IntVarArgs row;  // by column, the heaviest weight first
    for (int j = 0; j < columns; j++) {
      IntVarArgs cell;
      for (int b = top; b >= 1; b--) cell << IntVar(m, 0, cells[i * columns + j] / b);
      linear(m, IntArgs::create(top, top, -1), cell, IRT_EQ, cells[i * columns + j]);
      row << cell;
    }
    for (int b = 1; b <= top; b++) {
      IntVarArgs rises;
      for (int j = 0; j < columns; j++) {
        IntVar here = row[j * top + top - b], before = j ? row[(j - 1) * top + top - b] : zero;
        IntVar step(m, -before.max(), here.max()), rise(m, 0, here.max());
        if (before.max() == 0) step = here;
        else linear(m, IntArgs{1, -1, -1}, IntVarArgs{here, before, step}, IRT_EQ, 0);
        max(m, step, zero, rise);
        rises << rise;
      }
      linear(m, rises, IRT_LQ, counts[b - 1]);
    }
    covers << row;
  }
  m.xs = IntVarArray(m, counts + covers + shapes);
  int objective = m.xs.size() - 1, width = columns * top;
  label(begin(&m), 0, top, SPLIT, objective, [&](Node node) {
    for (int i = 0; i < rows && node; i++)
      node = first_leaf(std::move(node), top + i * width, top + (i + 1) * width, MAX);
    if (node) best = node->xs[objective].val();
    return false;
  });
  return best;
}

struct JobShop {
  bool by_slack, was_cut = false;
  Numbers durations;
  std::vector<std::pair<int, int>> pairs;

  int room(Node& node, int i, int j) { return node->xs[j].max() - node->xs[i].min() - durations[i]; }

  void order(Node node, int from, int left) {
    int tasks = durations.size(), count = pairs.size();
    while (beats_best(node, tasks)) {
      while (from < count && node->bs[from].assigned()) from++;
      if (from == count) {
        long before = nodes;
        node = first_leaf(std::move(node), 0, tasks, MIN);
        was_cut |= nodes > before && !left;
        nodes += node->xs[tasks].assigned() ? 0 : 2;
        best = node->xs[tasks].min();
        return;
      }
      int chosen = from, value = 0, least = INT_MAX;
      for (int p = from; by_slack && p < count; p++) {
        if (node->bs[p].assigned()) continue;
        auto [i, j] = pairs[p];
        int ahead = room(node, i, j), behind = room(node, j, i);
        if (std::max(ahead, behind) < least)
          chosen = p, value = ahead >= behind, least = std::max(ahead, behind);
      }
      nodes += 2;
      if (left) {
        Node first = copy_of(node);
        rel(*first, first->bs[chosen], IRT_EQ, value);
        order(std::move(first), from, left--);
        value = !value;
      } else {
        was_cut = true;
      }
      rel(*node, node->bs[chosen], IRT_EQ, value);
    }
  }

  int solve(int jobs, int machines, const Numbers& steps) {
    Model& m = *new Model;
    int tasks = jobs * machines;
    for (int i = 0; i < tasks; i++) durations.push_back(steps[2 * i + 1]);
    m.xs = IntVarArray(m, tasks + 1, 0, std::accumulate(durations.begin(), durations.end(), 0));
    auto before = [&](int i, int j, auto... reified) {
      linear(m, IntArgs{1, -1}, IntVarArgs{m.xs[i], m.xs[j]}, reified...);
    };
    for (int i = 0; i < tasks; i++) before(i, (i + 1) % machines ? i + 1 : tasks, IRT_LQ, -durations[i]);
    for (int machine = 0; machine < machines; machine++) {
      IntVarArgs starts;
      IntArgs lengths;
      for (int i = 0; i < tasks; i++)
        if (steps[2 * i] == machine) starts << m.xs[i], lengths << durations[i];
      unary(m, starts, lengths);
    }
    BoolVarArgs firsts;
    for (int i = 0; i < tasks; i++)
      for (int j = i + 1; j < tasks; j++)
        if (steps[2 * i] == steps[2 * j]) {
          BoolVar first(m, 0, 1);
          before(i, j, IRT_LQ, -durations[i], eqv(first));
          before(j, i, IRT_GR, -durations[j], eqv(first));
          firsts << first;
          pairs.emplace_back(i, j);
        }
    m.bs = BoolVarArray(m, firsts);
    Node root = begin(&m);
    for (int allowed = 0;; allowed++, nodes++) {
      was_cut = false;
      order(copy_of(root), 0, allowed);
      nodes += was_cut;  // where the limit is raised
      if (!was_cut || !beats_best(root, tasks)) return best;
    }
  }
};

int main(int argc, char** argv) {
  std::string kind = argv[1];
  Numbers n;
  for (int i = 2; i < argc; i++) n.push_back(std::stoi(argv[i]));
  auto after = [&](int skipped) { return Numbers(n.begin() + skipped, n.end()); };
  int answer = kind == "queens"         ? queens(n[0])
               : kind == "golomb"       ? golomb(n[0], n.size() > 1)
               : kind == "radiotherapy" ? radiotherapy(n[0], n[1], after(2))
                                        : JobShop{n[0] != 0}.solve(n[1], n[2], after(3));
  std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
  std::printf("%d %ld %f\n", answer, nodes, taken.count());
}
