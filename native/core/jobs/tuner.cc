#include "core/jobs/tuner.h"

#include <algorithm>
#include <limits>

namespace saltern {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// More lanes make each job slower, so they must gain this much.
constexpr double kWorthMoreLanes = 0.99;

}  // namespace

double Tuner::Cell::seconds() const {
  double least = kNever;
  for (const double sample : samples) {
    if (sample > 0) least = std::min(least, sample);
  }
  return least;
}

void Tuner::record(double seconds) {
  cells_[taken_ % cells_.size()].samples[sweeps() % kSamples] = seconds;
  ++taken_;
}

Plan Tuner::plan() const {
  Plan plan;
  std::array<double, kMaxLanes + 1> total{};
  double cheapest = kNever;
  for (size_t count = 1; count <= kMaxLanes; ++count) {
    total[count] = kNever;
    for (const Cell& cell : cells_) {
      if (cell.batch.size > count) continue;
      const double seconds = cell.seconds() + secondsOfFetching_ + total[count - cell.batch.size];
      if (seconds >= total[count]) continue;
      total[count] = seconds;
      plan.first[count] = cell.batch;
    }
    const double each = total[count] / static_cast<double>(count);
    if (plan.first[count].size == count && each < cheapest * kWorthMoreLanes) {
      cheapest = each;
      plan.lanes = count;
    }
  }
  return plan;
}

}  // namespace saltern
