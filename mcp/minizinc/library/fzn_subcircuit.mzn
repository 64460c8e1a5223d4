% FlatZinc forgets where an array begins, so that is passed on.
predicate mcp_subcircuit(array[int] of var int: xs, int: first);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else mcp_subcircuit(xs, min(index_set(xs))) endif;
