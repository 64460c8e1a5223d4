% A radiotherapy plan, with the paper's search: exh_once on rows that are independent.
%   monadic-cp solve radiotherapy.mzn intensities.dzn
int: m;
int: n;
array[1..m, 1..n] of int: Intensity;

set of int: WEIGHT = 1..max(Intensity);
int: beam_time = max(i in 1..m) (
  Intensity[i, 1] + sum(j in 2..n) (max(Intensity[i, j] - Intensity[i, j - 1], 0)));

array[WEIGHT] of var 0..beam_time: N;               % how many shapes have each weight
array[1..m, 1..n, WEIGHT] of var 0..beam_time: Q;   % how many of those cover each cell
var 0..beam_time: shapes = sum(N);

constraint sum(b in WEIGHT) (b * N[b]) = beam_time;
constraint forall (i in 1..m, j in 1..n) (sum(b in WEIGHT) (b * Q[i, j, b]) = Intensity[i, j]);
constraint forall (i in 1..m, b in WEIGHT) (
  Q[i, 1, b] + sum(j in 2..n) (max(Q[i, j, b] - Q[i, j - 1, b], 0)) <= N[b]);

solve :: bab(shapes, and(
           [int_search(N, input_order, indomain_split)] ++
           [exh_once(int_search([Q[i, j, max(WEIGHT) + 1 - b] | j in 1..n, b in WEIGHT],
                                input_order, indomain_max)) | i in 1..m]))
      satisfy;

output ["beam time \(beam_time) with \(shapes) shapes\n"];
