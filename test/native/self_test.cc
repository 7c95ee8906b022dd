// An engine passes over a kernel that gives a wrong answer, in any one batch size, or none at all.
#include <chrono>
#include <thread>

#include "check.h"
#include "core/jobs/engine.h"

namespace {

using namespace saltern;

Engine& engine();

struct Answer final : Job {
  Answer() : Job(::engine()) {}

  template <size_t WrongAt>
  static void advance(Job* const* jobs, size_t count) {
    for (size_t i = 0; i < count; ++i) {
      static_cast<Answer*>(jobs[i])->complete(SecretBytes(1, count == WrongAt ? 0x41 : 0x42));
    }
  }
};

Engine& engine() {
  static Engine instance("test",
                         {{"stuck", [](Job* const*, size_t) {}, 4, true, 1, 4},
                          {"wrong", Answer::advance<3>, 4, true, 1, 4},
                          {"right", Answer::advance<0>, 2, true, 1, 2}},
                         [](size_t) {
                           return KnownAnswer{std::make_unique<Answer>(), "42"};
                         });
  return instance;
}

// Probes fall due by the time worked, so this work must take some.
template <size_t WrongAt>
void advanceSlowly(Job* const* jobs, size_t count) {
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  Answer::advance<WrongAt>(jobs, count);
}

size_t knownAnswersMade = 0;
size_t workloadsMade = 0;

Engine& tuned() {
  static Engine instance(
      "tuned",
      {{"wrong", advanceSlowly<3>, 4, true, 1, 4}, {"right", advanceSlowly<0>, 4, true, 1, 2}},
      [](size_t) {
        ++knownAnswersMade;
        return KnownAnswer{std::make_unique<Answer>(), "42"};
      },
      {[]() -> std::unique_ptr<Job> {
         ++workloadsMade;
         return std::make_unique<Answer>();
       },
       0});
  return instance;
}

void checkTuning() {
  check(tuned().lanes() == 4, "the first guess is the wrong kernel");
  while (workloadsMade == 0) {
    Answer answer;
    Job* const job = &answer;
    tuned().advance(&job, 1);
  }
  check(knownAnswersMade == 1, "the first probe tests no batch size but its own");
  tuned().measure();
  const Engine::Report report = tuned().report();
  check(report.rows[0].failed && report.rows[0].seconds[0] == 0, "a failed kernel is not timed");
  check(std::string(report.single) + report.batch == "rightright" && report.rows[1].seconds[3] > 0,
        "the others are timed, and one is chosen");
}

}  // namespace

int main() {
  check(engine().lanes() == 4, "a batch size is not tested before it is needed");
  Answer answers[3];
  Job* const jobs[] = {&answers[0], &answers[1], &answers[2]};
  engine().advance(jobs, 3);
  for (const Answer& answer : answers)
    check(answer.result() == SecretBytes(1, 0x42), "nor used before it has been");
  const Engine::Report report = engine().report();
  check(std::string(report.single) + report.batch == "rightright" && report.lanes == 2,
        "the right kernel is used");
  check(report.rows[0].failed && report.rows[1].failed && !report.rows[2].failed,
        "the others are reported");
  check(!engine().force("wrong", 1), "a failed kernel cannot be forced");
  checkTuning();
  std::puts("ok");
}
