% A job shop, with the paper's search: branch and bound over limited discrepancies.
%   monadic-cp solve jobshop.mzn workshop.dzn
include "disjunctive.mzn";

int: jobs;
int: machines;
set of int: TASK = 1..jobs * machines;
array[TASK] of 0..machines - 1: machine;  % job by job, in order
array[TASK] of int: duration;

array[TASK] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall (t in TASK) (
  start[t] + duration[t] <= if t mod machines = 0 then makespan else start[t + 1] endif);
constraint forall (m in 0..machines - 1) (
  disjunctive([start[t] | t in TASK where machine[t] = m],
              [duration[t] | t in TASK where machine[t] = m]));

% For each two tasks on one machine: does the first go first?
array[int] of TASK: firsts = [t | t, u in TASK where t < u /\ machine[t] = machine[u]];
array[int] of TASK: seconds = [u | t, u in TASK where t < u /\ machine[t] = machine[u]];
array[index_set(firsts)] of var bool: prec;

predicate before(TASK: t, TASK: u) = start[t] + duration[t] <= start[u];
constraint forall (p in index_set(prec)) (
  (prec[p] <-> before(firsts[p], seconds[p])) /\ (prec[p] xor before(seconds[p], firsts[p])));

solve :: bab(makespan, lds(infinity, and([
           bool_search(prec, dom_w_deg, indomain_max),
           exh_once(int_search(start, input_order, indomain_min))])))
      satisfy;

output ["makespan \(makespan)\n"];
