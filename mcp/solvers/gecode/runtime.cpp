// nanobind's own library, compiled in so that no CMake is needed.
#include <nb_combined.cpp>
