predicate mcp_no_overlap_2d(array[int] of var int: xs, array[int] of var int: ys,
                            array[int] of var int: widths, array[int] of var int: heights);

% The propagator takes no negative side, and lets an empty rectangle lie anywhere, as diffn does not.
predicate fzn_diffn(array[int] of var int: x, array[int] of var int: y,
                    array[int] of var int: dx, array[int] of var int: dy) =
  let {
    set of int: whole = {i | i in index_set(x) where lb(dx[i]) >= 0 /\ lb(dy[i]) >= 0};
    set of int: solid = {i | i in whole where lb(dx[i]) > 0 /\ lb(dy[i]) > 0};
  } in
  mcp_no_overlap_2d([x[i] | i in whole], [y[i] | i in whole],
                    [dx[i] | i in whole], [dy[i] | i in whole]) /\
  forall (i in index_set(x) diff solid, j in index_set(x) where j in solid \/ i < j) (
    x[i] + dx[i] <= x[j] \/ x[j] + dx[j] <= x[i] \/ y[i] + dy[i] <= y[j] \/ y[j] + dy[j] <= y[i]);
