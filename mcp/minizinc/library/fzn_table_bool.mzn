include "fzn_table_int.mzn";

predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
  if length(xs) = 0 then true
  else mcp_table([bool2int(x) | x in xs], [bool2int(cell) | cell in array1d(tuples)]) endif;
