% FlatZinc forgets where an array begins, so that is passed on.
predicate mcp_bin_packing(array[int] of var int: loads, int: first, array[int] of var int: bins,
                          array[int] of int: sizes);

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
                               array[int] of int: weight) =
  if length(load) = 0 then length(bin) = 0
  else mcp_bin_packing(load, min(index_set(load)), bin, weight) endif;
