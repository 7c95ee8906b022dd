// The pieces of shared work under many threads. They share plain memory, so ThreadSanitizer sees
// any piece that starts before one that it needs has ended.
#include "core/jobs/shared_work.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

#include "check.h"

namespace {

using namespace saltern;

class Grid final : public SharedWork {
 public:
  explicit Grid(Shape shape) : SharedWork(shape), times_(pieces()) {}

  bool doShare() {
    const Share share = take(3);
    for (uint64_t piece = share.first; piece < share.first + share.count; ++piece) doPiece(piece);
    finish(share);
    return share.count > 0;
  }

  bool hasDoneOnly(uint64_t count) const {
    std::vector<int> expected(count, 1);
    expected.resize(times_.size());
    return times_ == expected;
  }

 private:
  void work() noexcept override { doShare(); }

  void doPiece(uint64_t piece) {
    const uint64_t stageStart = piece - piece % (uint64_t{shape().columns} * shape().rowsPerStage);
    check(std::all_of(times_.data(), times_.data() + stageStart, [](int n) { return n == 1; }),
          "the earlier stages are done");
    check(piece < shape().columns || times_[piece - shape().columns] == 1,
          "the piece above is done");
    std::this_thread::yield();
    ++times_[piece];
  }

  std::vector<int> times_;
};

// The job's own thread stops after `shares`. Gives the shares that helpers came for.
int runWithHelpers(SharedWork::Shape shape, int shares) {
  Grid grid(shape);
  std::atomic<int> visits{0};
  std::vector<std::thread> helpers(20);
  for (std::thread& helper : helpers) {
    helper = std::thread([&] {
      for (; grid.mostHelpers() > 0; std::this_thread::yield()) {
        if (!grid.join()) continue;
        grid.help();
        ++visits;
      }
    });
  }
  while (shares > 0 && grid.doShare()) --shares;
  grid.dismiss();
  const uint64_t taken = grid.taken();
  check(grid.hasDoneOnly(taken), "each piece that was given out is done, and once");
  check(shares == 0 || taken == grid.pieces(), "no piece is left out");
  for (std::thread& helper : helpers) helper.join();
  check(grid.hasDoneOnly(taken) && !grid.join(), "nothing is done after the dismissal");
  return visits;
}

}  // namespace

int main() {
  int visits = 0;
  for (const uint32_t columns : {2, 3, 4, 7, 40}) {
    for (const uint32_t rows : {1, 2, 5}) {
      for (const int shares : {0, 3, 9999}) visits += runWithHelpers({columns, rows, 8}, shares);
    }
  }
  check(visits > 100, "helpers took part");
  check(runWithHelpers({1, 5, 8}, 9999) == 0, "one column takes no helper");
  std::puts("ok");
}
