% The shortest Golomb ruler, by a branch and bound that is defined right here.
%   monadic-cp solve golomb.mzn -D "n = 8"
include "all_different.mzn";

int: n;
array[1..n] of var 0..n * n: mark;

constraint mark[1] = 0;
constraint forall (i in 2..n) (mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..n where i < j]);
constraint n < 3 \/ mark[2] - mark[1] < mark[n] - mark[n - 1];

annotation shortest(var int: length, ann: s) =
  let { svar int: best = MAXINT } in
  post(length < best, and([s, assign(best, length)]));

solve :: shortest(mark[n], int_search(mark, input_order, indomain_min)) satisfy;

output ["length \(mark[n]): \(mark)\n"];
