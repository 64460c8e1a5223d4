include "fzn_disjunctive.mzn";

% Strict means that a task of duration 0 may not lie inside another, either.
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
  fzn_disjunctive(s, d) /\
  forall (instant, other in index_set(s) where instant != other /\ lb(d[instant]) <= 0) (
    d[instant] > 0 \/ s[instant] <= s[other] \/ s[instant] >= s[other] + d[other]);
