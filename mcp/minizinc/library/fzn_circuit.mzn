% FlatZinc forgets where an array begins, so that is passed on.
predicate mcp_circuit(array[int] of var int: xs, int: first);

% For MiniZinc, no place is its own successor, not even the only one.
predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) <= 1 then length(xs) = 0 else mcp_circuit(xs, min(index_set(xs))) endif;
