include "fzn_disjunctive.mzn";

% Strict means that a task of duration 0 may not lie inside another, either.
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  fzn_disjunctive(start, duration) /\
  forall (instant, other in index_set(start) where instant != other /\ lb(duration[instant]) <= 0) (
    duration[instant] > 0 \/ start[instant] <= start[other]
    \/ start[instant] >= start[other] + duration[other]);
