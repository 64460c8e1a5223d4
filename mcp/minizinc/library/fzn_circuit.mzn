% FlatZinc forgets where an array begins, so that is passed on.
predicate mcp_circuit(array[int] of var int: x, int: first);

% For MiniZinc, no place is its own successor, not even the only one.
predicate fzn_circuit(array[int] of var int: x) =
  if length(x) <= 1 then length(x) = 0 else mcp_circuit(x, min(index_set(x))) endif;
