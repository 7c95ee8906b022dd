// The choice of kernels, on made-up times; and the time that a job's inner jobs take off its own.
#include <cmath>

#include "check.h"

namespace {

using namespace saltern;

// Kernel 0 is a vector of four that costs `vector` however full it is; kernel 1 is scalar.
void sweep(Tuner& tuner, double vector, double scalar) {
  for (size_t i = 0; i < tuner.cells().size(); ++i)
    tuner.record(tuner.next().kernel == 0 ? vector : scalar);
}

void checkKernels() {
  Tuner tuner;
  for (uint8_t size = 1; size <= 4; ++size) tuner.add({0, size});
  tuner.add({1, 1});
  sweep(tuner, 5, 1);
  check(tuner.batching().lanes == 1 && tuner.batching().first[4].kernel == 1,
        "a vector that loses is not used");
  sweep(tuner, 2.5, 1);
  sweep(tuner, 2.5, 1);
  const Batching batching = tuner.batching();
  check(batching.lanes == 4 && batching.first[3].kernel == 0, "quiet samples correct a noisy one");
  check(batching.first[1].kernel == 1 && batching.first[2].kernel == 1,
        "few jobs go one at a time");
  sweep(tuner, 9, 1);
  check(tuner.batching().lanes == 4, "one noisy sample changes nothing");
  for (size_t i = 0; i < Tuner::kSamples; ++i) sweep(tuner, 9, 1);
  check(tuner.batching().lanes == 1, "a lasting change is followed");
}

void checkLanes() {
  const double slices[] = {13, 13.4, 14.5, 17.4, 19.35, 24};
  Tuner tuner;
  for (uint8_t size = 1; size <= 6; ++size) tuner.add({0, size});
  for (const double seconds : slices) tuner.record(seconds);
  check(tuner.batching().lanes == 5, "the cheapest count of lanes is chosen, and not the most");
}

// On a core to itself, six lanes are the cheapest. Beside a busy sibling, three come within 5%.
void checkContention() {
  const std::vector<double> quiet = {13, 13.4, 14.5, 17.4, 19.4, 21};
  const std::vector<double> shared = {16, 20, 27.5, 36, 44.5, 53};
  Tuner tuner;
  for (uint8_t size = 1; size <= 6; ++size) tuner.add({0, size});
  const auto record = [&tuner](const std::vector<double>& times, size_t sweeps) {
    for (size_t i = 0; i < sweeps * times.size(); ++i) tuner.record(times[i % times.size()]);
  };
  record(quiet, Tuner::kSamples);
  check(tuner.batching().lanes == 6, "lanes that gain over 5% are taken");
  check(tuner.batching().spareLanes == 0, "the best count needs no spare");
  record(shared, Tuner::kSamples - 2);
  check(tuner.batching().spareLanes == 2, "lanes that gain a little are spare");
  check(tuner.batching().lanes == 3, "a few quiet moments do not hide a busy sibling");
}

void checkFetching() {
  for (const double fetching : {0, 5}) {
    Tuner tuner(fetching);
    for (uint8_t size = 1; size <= 2; ++size) tuner.add({0, size});
    for (const double seconds : {10, 21}) tuner.record(seconds);
    check(tuner.batching().lanes == (fetching > 0 ? 2 : 1),
          "a wait that jobs share favours a batch");
  }
}

struct Counted final : Job {
  using Job::Job;
  double progress() const override { return slices / 100.0; }
  int slices = 0;
};

void checkGuests() {
  Engine engine("none", {}, nullptr);
  for (const int lent : {1, 30, 99, 500}) {
    Counted job(engine);
    for (int i = 0; i < lent; ++i) job.book(1, false);
    check(!job.done(), "a job does not end under its inner");
    for (; !job.done() && job.slices < 100; job.book(1, true)) ++job.slices;
    check(std::abs(job.slices - std::max(1, 100 - lent)) <= 1,
          "the two together take the job's time");
  }
}

}  // namespace

int main() {
  checkKernels();
  checkLanes();
  checkContention();
  checkFetching();
  checkGuests();
  std::puts("ok");
}
