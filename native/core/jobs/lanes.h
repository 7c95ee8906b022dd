// One slice of work on the jobs that a thread holds.
//
// A failed login must take one place in the queue and one length of time, whatever was stored for
// the user. So it is queued as a filler job, which has the work that every failed one is to take.
// The real attempts are its inner jobs. While there is one, it runs in the lane instead of the
// filler job, and its time is taken off the filler job's work. The lane is therefore held for as
// long as the filler job would have held it alone. A filler job's result means nothing.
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
