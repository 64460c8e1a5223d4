include "fzn_arg_min_int.mzn";

predicate fzn_minimum_arg_bool(array[int] of var bool: xs, var int: idx) =
  mcp_arg_min([bool2int(x) | x in xs], min(index_set(xs)), idx);
