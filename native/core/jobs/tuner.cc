#include "core/jobs/tuner.h"

#include <algorithm>
#include <limits>

namespace saltern {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// More lanes make each job slower, so fewer are taken if they give this much of the best
// throughput.
constexpr double kCloseEnough = 0.95;
constexpr double kAsGood = 0.99;

}  // namespace

double Tuner::Cell::seconds() const {
  double least = kNever;
  for (const double sample : samples) {
    if (sample > 0) least = std::min(least, sample);
  }
  return least;
}

double Tuner::Cell::usualSeconds() const {
  // The median is the least sample that half of them do not exceed.
  const auto countUpTo = [this](double most) {
    return std::count_if(samples.begin(), samples.end(),
                         [most](double sample) { return sample > 0 && sample <= most; });
  };
  double median = kNever;
  for (const double sample : samples) {
    if (sample > 0 && 2 * countUpTo(sample) >= countUpTo(kNever)) median = std::min(median, sample);
  }
  return median;
}

void Tuner::record(double seconds) {
  cells_[taken_ % cells_.size()].samples[sweeps() % kSamples] = seconds;
  ++taken_;
}

std::array<double, kMaxLanes + 1> Tuner::cheapestBatches(double (Cell::*seconds)() const,
                                                         Batching& batching) const {
  std::array<double, kMaxLanes + 1> total{};
  std::fill(total.begin() + 1, total.end(), kNever);
  std::vector<double> times;
  times.reserve(cells_.size());
  for (const Cell& cell : cells_) times.push_back((cell.*seconds)() + secondsOfFetching_);
  for (size_t count = 1; count <= kMaxLanes; ++count) {
    for (size_t i = 0; i < cells_.size(); ++i) {
      const Batch batch = cells_[i].batch;
      if (batch.size > count || times[i] + total[count - batch.size] >= total[count]) continue;
      total[count] = times[i] + total[count - batch.size];
      batching.first[count] = batch;
    }
  }
  return total;
}

Batching Tuner::batching() const {
  Batching batching;
  const auto total = cheapestBatches(&Cell::usualSeconds, batching);
  const auto rateOf = [&total](size_t count) { return static_cast<double>(count) / total[count]; };
  double best = 0;
  for (size_t count = 1; count <= kMaxLanes; ++count) best = std::max(best, rateOf(count));
  const auto fewestFor = [&](double share) {
    size_t count = 1;
    while (rateOf(count) < share * best) ++count;
    return count;
  };
  batching.lanes = fewestFor(kCloseEnough);
  batching.spareLanes = fewestFor(kAsGood) - batching.lanes;

  Batching alone;
  cheapestBatches(&Cell::seconds, alone);
  batching.first[1] = alone.first[1];
  return batching;
}

}  // namespace saltern
