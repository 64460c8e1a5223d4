include "fzn_disjunctive_opt.mzn";

% Strict means that a task of duration 0 may not lie inside another, either.
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start,
                                     array[int] of var int: duration) =
  forall (d in duration) (d >= 0) /\ fzn_disjunctive_opt(start, duration) /\
  forall (instant, other in index_set(start) where instant != other /\ lb(duration[instant]) <= 0) (
    absent(start[instant]) \/ absent(start[other]) \/ duration[instant] > 0
    \/ deopt(start[instant]) <= deopt(start[other])
    \/ deopt(start[instant]) >= deopt(start[other]) + duration[other]);
