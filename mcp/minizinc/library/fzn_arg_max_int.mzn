% FlatZinc forgets where an array begins, so that is passed on.
predicate mcp_arg_max(array[int] of var int: xs, int: first, var int: place);

predicate fzn_maximum_arg_int(array[int] of var int: xs, var int: idx) =
  mcp_arg_max(xs, min(index_set(xs)), idx);
