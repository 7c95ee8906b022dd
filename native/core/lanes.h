// One slice of work on the jobs that a thread holds.
//
// A job may have a guest, which then runs in its place. The time that guests take comes off the
// job's own work, and its result means nothing: it only holds the lane for as long as it would have
// taken alone. That makes every refused login take one turn in the queue, and the same time.
#pragma once

#include "core/job.h"

namespace saltern {

struct Lane {
  Job* job;
  Job* guest;  // or null

  Job& active() const { return guest != nullptr ? *guest : *job; }
};

// The jobs share an engine. There are 1 to kMaxLanes, and none is done.
void advanceLanes(const Lane* lanes, size_t count);

}  // namespace saltern
