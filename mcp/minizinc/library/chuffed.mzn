% Models written for Chuffed include this file for priority_search, which redefinitions.mzn has,
% and for these variable selections.
annotation random_order;
annotation smallest_largest;
annotation largest_smallest;
