"""The declarations that follow a pre-compiled model. Their overloads tell each value's type."""

PRELUDE = """\
annotation mcp_call(string: name, array[int] of ann: arguments);
annotation mcp_svar(string: name, int: level);
annotation mcp_int(var int: x);
annotation mcp_bool(var bool: x);
annotation mcp_float(float: x);
annotation mcp_string(string: x);
annotation mcp_set(set of int: x);
function var int: mcp_number(var $$E: x) = x;
function var int: mcp_number(var opt $$E: x) = x default 0;
function var int: mcp_number(var bool: x) = bool2int(x);
function var int: mcp_number(var opt bool: x) = bool2int(x default false);
function float: mcp_number(float: x) = x;
function var bool: mcp_absent(var $$E: x) = false;
function var bool: mcp_absent(var opt $$E: x) = absent(x);
function var bool: mcp_absent(var bool: x) = false;
function var bool: mcp_absent(var opt bool: x) = absent(x);
function var bool: mcp_absent(float: x) = false;
function ann: mcp_term(ann: x) = x;
function ann: mcp_term(var $$E: x) = mcp_int(x);
function ann: mcp_term(var bool: x) = mcp_bool(x);
function ann: mcp_term(float: x) = mcp_float(x);
function ann: mcp_term(string: x) = mcp_string(x);
function ann: mcp_term(set of $$E: x) = mcp_set(x);
function ann: mcp_term(var opt $$E: x) =
  mcp_call("optional", [mcp_bool(absent(x)), mcp_int(mcp_number(x))]);
function ann: mcp_term(var opt bool: x) =
  mcp_call("optional", [mcp_bool(absent(x)), mcp_bool(x default false)]);
""" + "".join(
    f'function ann: mcp_term(array[$T] of {kind}: xs) = mcp_call("[]", [mcp_term(x) | x in xs]);\n'
    for kind in ("ann", "var $$E", "var bool", "var opt $$E", "var opt bool", "float")
)
