// The measured time of each kernel at each batch size, and the batching that follows from it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace saltern {

constexpr size_t kMaxLanes = 16;

// A kernel, by its place in the engine's list, and how many jobs it takes at once.
struct Batch {
  uint8_t kernel = 0;
  uint8_t size = 0;
};

struct Batching {
  // For each count of jobs, the batch to run first. The rest go by the entry for their count.
  std::array<Batch, kMaxLanes + 1> first{};
  // The least count at which a job costs about as little as it can.
  size_t lanes = 0;
  // How many more give the last few percent of throughput.
  size_t spareLanes = 0;
};

class Tuner {
 public:
  // A probe runs between two slices of real work, so it meets what those do: the other threads of a
  // burst, which may share its core.
  static constexpr size_t kSamples = 8;

  struct Cell {
    Batch batch;
    std::array<double, kSamples> samples{};
    // The best of the recent samples, which is what a lone job gets.
    double seconds() const;
    // Their median, which is what the jobs of a burst get.
    double usualSeconds() const;
  };

  // The jobs of a batch wait for memory together, so each batch is charged that once.
  explicit Tuner(double secondsOfFetching = 0) : secondsOfFetching_(secondsOfFetching) {}

  void add(Batch batch) { cells_.push_back({batch}); }
  const std::vector<Cell>& cells() const { return cells_; }
  // How often every cell has been measured. These three need a cell.
  size_t sweeps() const { return taken_ / cells_.size(); }
  // The cells take turns, so that a slow spell falls on them all alike.
  Batch next() const { return cells_[taken_ % cells_.size()].batch; }
  void record(double seconds);

  // Needs a sweep.
  Batching batching() const;

 private:
  // Gives the seconds for each count.
  std::array<double, kMaxLanes + 1> cheapestBatches(double (Cell::*seconds)() const,
                                                    Batching& batching) const;

  double secondsOfFetching_;
  std::vector<Cell> cells_;
  size_t taken_ = 0;
};

}  // namespace saltern
