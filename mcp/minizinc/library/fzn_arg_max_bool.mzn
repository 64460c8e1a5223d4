include "fzn_arg_max_int.mzn";

predicate fzn_maximum_arg_bool(array[int] of var bool: xs, var int: idx) =
  mcp_arg_max([bool2int(x) | x in xs], min(index_set(xs)), idx);
