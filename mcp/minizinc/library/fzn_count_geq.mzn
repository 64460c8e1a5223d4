include "fzn_count_eq.mzn";

predicate fzn_count_geq(array[int] of var int: xs, var int: value, var int: n) =
  let { var 0..length(xs): found :: is_defined_var } in
  n >= found /\ fzn_count_eq(xs, value, found) :: defines_var(found);
