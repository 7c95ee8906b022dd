#pragma once

#include <cstdio>
#include <cstdlib>

#include "core/jobs/engine.h"

inline void check(bool condition, const char* what) {
  if (condition) return;
  std::fprintf(stderr, "failed: %s\n", what);
  std::abort();
}

inline void finish(saltern::Job& job) {
  saltern::Job* const only = &job;
  while (!job.done()) job.engine().advance(&only, 1);
}
