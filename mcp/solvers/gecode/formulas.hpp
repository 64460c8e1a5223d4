// Scores and preferred values, in the form that heuristics/formulas.py gives them.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "space.hpp"

// Leaves and instructions each write one cell. An undefined value is NaN.
class Formulas {
  enum Reading { LOWER, UPPER, SIZE, WEIGHT };
  enum Operation { SUM, TIMES, DIVIDE, QUOTIENT, MODULO, ABSOLUTE, LEAST, GREATEST, AT_MOST, BELOW,
                   EQUAL, DIFFERENT, OPERATIONS };
  struct Leaf {
    Reading reading;
    int variable;
  };
  struct Operand {
    double factor;  // in a sum
    int cell;
  };
  struct Instruction {
    Operation operation;
    double constant;  // of a sum
    int first, last;  // its operands
  };
  std::vector<Leaf> leaves;
  std::vector<Instruction> instructions;
  std::vector<Operand> operands;
  std::vector<double> cells;

  double result(const Instruction& step) const {
    const Operand *each = operands.data() + step.first, *end = operands.data() + step.last;
    if (step.operation == SUM) {
      double sum = step.constant;
      for (; each != end; each++) sum += each->factor * cells[each->cell];
      return sum;
    }
    double a = cells[each->cell], b = cells[end[-1].cell];
    switch (step.operation) {
      case LEAST:
      case GREATEST:
        while (++each != end) {
          b = cells[each->cell];
          if (step.operation == LEAST ? b < a : b > a) a = b;
          if (b != b) return b;
        }
        return a;
      case TIMES: return a * b;
      case DIVIDE: return b ? a / b : NAN;
      case QUOTIENT: return b ? std::round((a - modulo(a, b)) / b) : NAN;
      case MODULO: return modulo(a, b);
      case ABSOLUTE: return std::fabs(a);
      case AT_MOST: return a <= b;
      case BELOW: return a < b;
      case EQUAL: return a == b;
      default: return a < b || a > b;
    }
  }

  // With the sign of the divisor, as in Python.
  static double modulo(double a, double b) {
    double rest = std::fmod(a, b);
    return rest && (rest < 0) != (b < 0) ? rest + b : rest;
  }

 public:
  // A run of instructions. The last gives its value.
  struct Formula {
    int first, last;
  };

  Formulas() = default;
  Formulas(nb::handle given_leaves, nb::handle given_instructions) {
    for (nb::handle leaf : given_leaves)
      leaves.push_back({Reading(to_int(leaf[0]) & 3), to_int(leaf[1])});
    for (nb::handle step : given_instructions) {
      int first = operands.size(), operation = to_int(step[0]);
      for (nb::handle operand : nb::object(step[2])) {
        int given = to_int(operand[1]);  // an instruction's number, or `~` that of a leaf
        if (given >= int(instructions.size()) || ~given >= int(leaves.size()))
          throw nb::value_error("an operand must come before its instruction");
        operands.push_back({nb::cast<double>(operand[0]), given < 0 ? ~given : given + int(leaves.size())});
      }
      if (operation < 0 || operation >= OPERATIONS || (operation != SUM && first == int(operands.size())))
        throw nb::value_error("there is no such instruction");
      instructions.push_back({Operation(operation), nb::cast<double>(step[1]), first, int(operands.size())});
    }
    cells.resize(leaves.size() + instructions.size());
  }

  Formula formula(nb::handle ends) const {
    Formula found{to_int(ends[0]), to_int(ends[1])};
    if (found.first < 0 || found.first >= found.last || found.last > int(instructions.size()))
      throw nb::value_error("there is no such formula");
    return found;
  }

  // Scores share their leaves, so those are read once for each node.
  void read(const Space& space) {
    for (size_t i = 0; i < leaves.size(); i++)
      cells[i] = space.with(leaves[i].variable, [&](auto x) -> double {
        switch (leaves[i].reading) {
          case LOWER: return x.min();
          case UPPER: return x.max();
          case SIZE: return x.size();
          default: return x.assigned() ? 1 : std::max(space.weight(leaves[i].variable), 1.0);
        }
      });
  }

  double value(Formula formula) {
    double* written = cells.data() + leaves.size();
    for (int i = formula.first; i < formula.last; i++) written[i] = result(instructions[i]);
    return written[formula.last - 1];
  }
};
