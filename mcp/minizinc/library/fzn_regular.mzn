predicate mcp_regular(array[int] of var int: xs, int: symbols, array[int] of int: targets,
                      int: start, set of int: accepting);

predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d,
                      int: q0, set of int: F) =
  mcp_regular(xs, S, array1d(d), q0, F);
