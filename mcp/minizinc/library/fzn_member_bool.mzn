predicate fzn_member_bool(array[int] of var bool: x, var bool: y);
