// One slice of work on the jobs that a thread holds.
//
// A job may have an inner job, which then runs in its place. The time that inner jobs take comes
// off the job's own work, and its result means nothing: it only holds the lane for as long as it
// would have taken alone. That makes every refused login take one turn in the queue, and the same
// time.
#pragma once

#include "core/jobs/job.h"

namespace saltern {

struct Lane {
  Job* job;
  Job* inner;  // or null

  Job& active() const { return inner != nullptr ? *inner : *job; }
};

// The jobs share an engine. There are 1 to kMaxLanes, and none is done.
void advanceLanes(const Lane* lanes, size_t count);

}  // namespace saltern
