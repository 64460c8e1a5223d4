% Set variables become arrays of Booleans.
include "nosets.mzn";

% Search annotations that other solvers have brought in, and the standard library lacks.
annotation priority_search(array[int] of var int: x, array[int] of ann: search, ann: select,
                           ann: explore);
annotation priority_search(array[int] of var int: x, array[int] of ann: search, ann: select);
annotation relax_and_reconstruct(array[int] of var int: x, int: percentage, array[int] of int: y);
